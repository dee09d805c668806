"""When the set-up scripts install, seen through a stand-in for Python that logs its calls."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from needs import require

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the scripts need a POSIX shell")

STAND_IN = """#!/bin/sh
echo "${0##*/} $*" >> "$LOG"
case "$*" in
"-m venv "*) mkdir -p "$3/bin" && cp "$0" "$3/bin/python" && cp "$0" "$3/bin/rcd-widget" ;;
"-m pip install "*) exit "${INSTALL_STATUS:-0}" ;;
esac
"""


@pytest.fixture
def checkout(tmp_path):
    root = tmp_path / "my checkout"
    shutil.copytree(Path(__file__).resolve().parents[2] / "scripts", root / "scripts")
    (root / "rcd_widget").mkdir()
    for name in ("pyproject.toml", "rcd_widget/_version.py"):
        (root / name).write_text("one")
    (tmp_path / "python").write_text(STAND_IN)
    (tmp_path / "python").chmod(0o755)
    return root


def run(checkout, script, *arguments, **variables):
    log = checkout.parent / "log"
    log.write_text("")
    stand_ins = {"PYTHON": str(checkout.parent / "python"), "LOG": str(log), "RCD_VENV": ""}
    done = subprocess.run(
        [checkout / "scripts" / script, *arguments],
        cwd=checkout.parent,
        env={**os.environ, **stand_ins, **variables},
        capture_output=True,
        check=False,
    )
    return done.returncode, log.read_text()


def test_start_installs_once_and_again_when_the_project_changes(checkout):
    status, calls = run(checkout, "start", "a.csv", "--no-browser")
    assert status == 0
    assert "-e .[lab,files]" in calls
    assert calls.endswith("rcd-widget a.csv --no-browser\n")
    assert (checkout / ".venv").is_dir()
    assert "pip install" not in run(checkout, "start")[1]
    for name in ("pyproject.toml", "rcd_widget/_version.py"):
        (checkout / name).write_text("two")
        assert "pip install" in run(checkout, "start")[1]


def test_extras_that_were_installed_together_are_not_installed_again(checkout):
    script = checkout / "scripts" / "both"
    script.write_text(script.with_name("start").read_text().replace("lab,files", "test,lint"))
    script.chmod(0o755)
    assert "-e .[test,lint]" in run(checkout, "both")[1]
    assert "pip install" not in run(checkout, "test")[1]
    assert "pip install" in run(checkout, "start")[1]


def test_an_interrupted_install_is_done_again(checkout):
    status, calls = run(checkout, "test", INSTALL_STATUS="1")
    assert status == 1
    assert "-m pytest" not in calls
    status, calls = run(checkout, "test", "-q")
    assert "-e .[test]" in calls
    assert calls.endswith("python -m pytest -n 2 -q\n")


def test_the_quick_subset_names_tests_that_exist(checkout):
    *paths, option = run(checkout, "test", "--quick", "-x")[1].partition("pytest -n 2")[2].split()
    assert option == "-x"
    assert paths
    assert all((Path(__file__).resolve().parents[2] / path).exists() for path in paths)


def test_the_environment_can_live_elsewhere(checkout):
    assert run(checkout, "test", RCD_VENV="elsewhere")[0] == 0
    assert (checkout.parent / "elsewhere" / "bin").is_dir()
    assert not (checkout / ".venv").exists()


def test_scripts_inside_the_environment_stay_commonjs(tmp_path):
    """Node takes a script's kind from the nearest package.json, and JupyterLab's yarn has none."""
    require(shutil.which("node"), "Node is not installed")
    for manifest in Path(__file__).resolve().parents[2].glob("package.json"):
        shutil.copy(manifest, tmp_path)
    script = tmp_path / ".venv" / "yarn.js"
    script.parent.mkdir()
    script.write_text('console.log(require("util").format("%d", 1))')
    done = subprocess.run(["node", script], capture_output=True, text=True, check=False)
    assert (done.stdout, done.stderr) == ("1\n", "")
