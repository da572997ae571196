"""Reading and writing whole files: gzip and standard input on the way in, all or nothing on the way out."""

import gzip
import io
import os
import re
import secrets
import shutil
import sys
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import BinaryIO

from quboid.errors import InputError

FilePath = str | os.PathLike[str]
STANDARD_STREAM = "-"
MAX_BYTES = 2 * 1024**3


def display_name(path: FilePath) -> str:
    return "standard input" if path == STANDARD_STREAM else os.fspath(path)


def plain_suffix(path: FilePath) -> str:
    """The extension in lower case, looking past `.gz`."""
    return Path(os.fspath(path).lower().removesuffix(".gz")).suffix


def read_bytes(path: FilePath) -> bytes:
    """The content of a file, or of standard input for `-`, unpacked if it is gzipped."""
    name = display_name(path)
    try:
        if path == STANDARD_STREAM:
            data = _read_within_limit(sys.stdin.buffer, name) if sys.stdin else b""
        elif Path(path).stat().st_size > MAX_BYTES:
            raise _too_large(name)
        else:
            data = Path(path).read_bytes()
        if data.startswith(b"\x1f\x8b"):
            data = _read_within_limit(gzip.GzipFile(fileobj=io.BytesIO(data)), name)
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"{name}: the gzip data is damaged or cut short ({error})") from None
    except OSError as error:
        raise InputError(f"{name}: cannot be read: {error.strerror}") from None
    return data


def write_bytes(path: FilePath, data: bytes) -> None:
    """Write beside the target and rename, so that a failure leaves the old file whole. `.gz` is gzipped."""
    if os.fspath(path).lower().endswith(".gz"):
        data = gzip.compress(data, compresslevel=6, mtime=0)
    try:
        if path == STANDARD_STREAM:
            sys.stdout.buffer.write(data)
        elif _is_stream(path):
            with Path(path).open("ab") as stream:
                stream.write(data)
        else:
            _replace(Path(path).resolve(), data)
    except OSError as error:
        raise InputError(f"{os.fspath(path)}: cannot be written: {error.strerror}") from None


def check_outputs(outputs: Iterable[FilePath | None], inputs: Iterable[FilePath | None]) -> None:
    """Refuse, before any work is done, an output that cannot be written or that would replace another file in use."""
    sources = [Path(source) for source in inputs if source is not None and Path(source).exists()]
    taken: set[Path] = set()
    for output in outputs:
        if output is None or _is_stream(output):
            continue
        target = Path(output).resolve()
        if target.is_dir():
            problem = "it is a folder"
        elif not target.parent.is_dir():
            problem = "its folder does not exist"
        elif not os.access(target.parent, os.W_OK) or (target.exists() and not os.access(target, os.W_OK)):
            problem = "permission denied"
        elif target.exists() and any(target.samefile(source) for source in sources):
            problem = "it is also an input; choose another name"
        elif target in taken:
            problem = "it is named for two outputs"
        else:
            taken.add(target)
            continue
        raise InputError(f"{os.fspath(output)}: cannot be written: {problem}")


def _is_stream(path: FilePath) -> bool:
    """A device, a pipe, or a file that the shell has opened, such as /dev/stdout. A rename would destroy it."""
    opened = re.fullmatch(r"-|/dev/std(out|err)|/(dev|proc/\w+)/fd/\d+", os.fspath(path))
    return bool(opened) or Path(path).is_char_device() or Path(path).is_fifo()


def _replace(target: Path, data: bytes) -> None:
    draft = target.with_name(f".quboid-{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("xb") as file:
            if target.exists():
                shutil.copymode(target, draft)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _read_within_limit(stream: BinaryIO | gzip.GzipFile, name: str) -> bytes:
    content = io.BytesIO()
    while piece := stream.read(1 << 24):
        content.write(piece)
        if content.tell() > MAX_BYTES:
            raise _too_large(name)
    return content.getvalue()


def _too_large(name: str) -> InputError:
    return InputError(f"{name}: is larger than the limit of {MAX_BYTES / 1024**3:g} GiB")
