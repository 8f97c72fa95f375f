"""The transcripts in the manual are what the commands print."""

import re
import shlex
from pathlib import Path

import pytest

from hdcp.cli import main

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["test", "detect"])
def test_transcript(name, capsys, monkeypatch):
    command, shown = re.search(rf"\$ hdcp ({name} .*?)\n(.*?)```", PAGE, re.DOTALL).groups()
    monkeypatch.chdir(ROOT)
    assert main(shlex.split(command)) == 0
    assert capsys.readouterr().out == shown
