"""The manual's examples run as they stand."""

import re
import shlex
from pathlib import Path

import pytest

PAGES = [page for page in sorted((Path(__file__).parents[1] / "docs").glob("*.md")) if "```" in page.read_text()]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run(page, quboid):
    names = {}
    for language, example in re.findall(r"```(\w+)\n(.*?)```", page.read_text(), re.DOTALL):
        if language == "python":
            exec(compile(example, page.name, "exec"), names)
        for command in re.findall(r"^quboid (.*)", example, re.MULTILINE) if language == "sh" else ():
            run = quboid(*shlex.split(command, comments=True))
            assert run.code == 0, run.err
