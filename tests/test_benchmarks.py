"""The benchmarks can be started, and the manual names them as they are."""

import re
import sys
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


@pytest.fixture
def command(monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    return import_module("benchmarks.__main__")


def test_each_benchmark_is_listed_and_has_help(command, monkeypatch, capsys):
    listed = command.overview()
    for name in command.BENCHMARKS:
        assert re.search(rf"^  {name} +\S", listed, re.MULTILINE)
        monkeypatch.setattr(sys, "argv", ["benchmarks", name, "--help"])
        with pytest.raises(SystemExit, match=r"^0$"):
            command.main()
        assert capsys.readouterr().out.startswith("usage: ")
    monkeypatch.setattr(sys, "argv", ["benchmarks", "absent"])
    with pytest.raises(SystemExit, match='no benchmark "absent"'):
        command.main()


def test_the_manual_names_only_benchmarks_that_exist(command):
    pages = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]
    text = "\n".join(page.read_text(encoding="utf-8") for page in pages)
    named = set(re.findall(rf"{command.COMMAND} ([a-z_]+)", text))
    assert named
    assert named <= command.BENCHMARKS.keys()
    files = re.findall(r"benchmarks/[\w/-]+\.\w+", text)
    assert [file for file in files if not (ROOT / file).is_file()] == []
