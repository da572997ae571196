import gzip
import os

import pytest

from quboid import InputError, files


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "scale.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match=r"scale\.json: cannot be written: No space"):
        files.write_bytes(tmp_path / "scale.json", b"new")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("scale.json", "old")]


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_file_past_the_limit_is_refused(tmp_path, monkeypatch, pack):
    monkeypatch.setattr(files, "MAX_BYTES", 1000)
    (tmp_path / "big").write_bytes(pack(b"0" * 1001))
    with pytest.raises(InputError, match="larger than the limit"):
        files.read_bytes(tmp_path / "big")
