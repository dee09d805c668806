"""What `rcd-widget site` does to a folder. The site itself is tested in a browser."""

import json
import os
import subprocess
import sys
import zipfile
from importlib.metadata import distribution
from pathlib import Path

import pytest

from rcd_widget.cli.site import lite, run_site
from rcd_widget.cli.site.runtime import PROVIDED, TESTED_RELEASE, runtime_files
from rcd_widget.cli.site.wheels import distributions, pack


def write(path, text="mine"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def build(monkeypatch, tmp_path):
    """The command, with a few files in place of JupyterLite's and the lessons."""
    release = {"index.html": "front", "build/old.js": "code"}

    def pretend(scratch, contents, _runtime):
        for name, text in release.items():
            write(scratch / name, text)
        for name, file in contents.items():
            write(scratch / "files" / name, file.read_text())
        return scratch

    def run(*options):
        run_site([str(tmp_path / "site"), *map(str, options)])
        return tmp_path / "site"

    for name in ("start", "lesson"):
        write(tmp_path / "lessons" / f"{name}.ipynb", "first edition")
    monkeypatch.setattr("rcd_widget.cli.site.shipped_notebooks", lambda: tmp_path / "lessons")
    monkeypatch.setattr(lite, "build", pretend)
    monkeypatch.setattr(lite, "check_installed", lambda: None)
    run.release = release
    return run


def test_building_again_renews_our_files_and_keeps_the_teachers(build, tmp_path, capsys):
    site = build("--add", write(tmp_path / "added.csv"))
    mine = [write(site / name) for name in ("files/lesson.ipynb", "files/a/b.csv", "notes.html")]
    for lesson in (tmp_path / "lessons").iterdir():
        lesson.write_text("second edition")
    build.release["new.js"] = build.release.pop("build/old.js")
    for _ in range(2):
        build()
        assert {file.read_text() for file in (*mine, site / "files/added.csv")} == {"mine"}
        assert (site / "files/start.ipynb").read_text() == "second edition"
        assert (site / "new.js").exists()
        assert not (site / "build").exists()
    assert "files/: a/b.csv, added.csv, lesson.ipynb\n" in capsys.readouterr().err


def test_adding_a_file_again_replaces_its_copy_unless_that_was_edited(build, tmp_path):
    copy = build("--add", write(tmp_path / "t.csv", "one")) / "files/t.csv"
    build()
    build("--add", write(tmp_path / "t.csv", "two"))
    assert copy.read_text() == "two"
    write(copy, "edited")
    with pytest.raises(ValueError, match="which you edited"):
        build("--add", tmp_path / "t.csv")
    assert copy.read_text() == "edited"


def test_an_edited_page_stops_the_build_before_anything_changes(build):
    site = build()
    write(site / "index.html")
    build.release["build/old.js"] = "newer"
    before = snapshot(site)
    with pytest.raises(ValueError, match=r"index\.html\", which you edited"):
        build()
    assert snapshot(site) == before


def test_a_folder_of_other_things_is_refused(build, tmp_path):
    thesis = write(tmp_path / "site" / "thesis.tex")
    with pytest.raises(ValueError, match=r"thesis\.tex.*--add"):
        build()
    assert list(thesis.parent.iterdir()) == [thesis]


def test_an_added_folder_leaves_out_what_is_hidden_and_the_site_itself(build, tmp_path):
    for name in (".env", ".git/config", "week 1/t.csv", "week 1/.rcd-widget/a.json"):
        write(tmp_path / name)
    build()
    files = build("--add", tmp_path) / "files"
    assert {path.relative_to(files).as_posix() for path in snapshot(files)} == {
        "week 1/t.csv",
        *(f"{folder}{name}.ipynb" for folder in ("", "lessons/") for name in ("start", "lesson")),
    }


def test_what_cannot_be_added_is_named(build, tmp_path):
    with pytest.raises(ValueError, match=r"no \".*absent\" to add"):
        build("--add", tmp_path / "absent")
    with pytest.raises(ValueError, match=r"both be \"t\.csv\""):
        build("--add", write(tmp_path / "a/t.csv"), "--add", write(tmp_path / "b/t.csv"))
    assert not (tmp_path / "site").exists()


def test_a_pyodide_that_would_not_run_is_refused(tmp_path):
    with pytest.raises(ValueError, match=r"no readable pyodide-lock\.json"):
        runtime_files(tmp_path, "3.14")
    packages = {name: {"file_name": f"{name}.whl", "depends": ["six"]} for name in PROVIDED}
    packages["six"] = {"file_name": "six.whl", "depends": []}
    lock = {"info": {"python": "3.14.0"}, "packages": packages}
    write(tmp_path / "pyodide-lock.json", json.dumps(lock))
    with pytest.raises(ValueError, match=r"is Python 3\.14\.0, and the site needs 3\.15"):
        runtime_files(tmp_path, "3.15")
    core = ("pyodide.mjs", "pyodide.asm.mjs", "pyodide.asm.wasm", "python_stdlib.zip")
    for name in (*core, "private.txt", *(f"{name}.whl" for name in PROVIDED)):
        write(tmp_path / name)
    with pytest.raises(ValueError, match=r"lacks six\.whl"):
        runtime_files(tmp_path, "3.14")
    write(tmp_path / "six.whl")
    left_out = {*tmp_path.iterdir()} - {*runtime_files(tmp_path, "3.14")}
    assert left_out == {tmp_path / "private.txt"}


def test_the_default_pyodide_suits_the_kernel():
    assert TESTED_RELEASE.partition(".")[0] == lite.python_version().replace(".", "")


@pytest.mark.skipif(not os.environ.get("RCD_PYODIDE"), reason="RCD_PYODIDE is not set")
def test_the_default_pyodide_is_the_one_that_the_browser_tests_run_on():
    files = runtime_files(Path(os.environ["RCD_PYODIDE"]), lite.python_version())
    (loader,) = (file for file in files if file.name == "pyodide.mjs")
    assert f'"{TESTED_RELEASE}"' in loader.read_text(encoding="utf-8")


def test_a_missing_extra_is_named_before_anything_is_written(monkeypatch, tmp_path):
    monkeypatch.setattr(lite, "_BUILDERS", ("an-absent-builder",))
    with pytest.raises(lite.LaunchError, match=r"needs an-absent-builder.*\[site\]"):
        run_site([str(tmp_path / "site")])
    assert not any(tmp_path.iterdir())


def test_a_packed_wheel_is_pure_python_and_keeps_its_licence(tmp_path):
    assert "psygnal" in [package.name for package in distributions()]
    wheel = pack(distribution("psygnal"), tmp_path)
    names = zipfile.ZipFile(wheel).namelist()
    assert not {Path(name).suffix for name in names} & {".so", ".pyd", ".pyc"}
    assert any("LICENSE" in name for name in names)
    script = f"import sys; sys.path.insert(0, {str(wheel)!r}); import psygnal; print(psygnal)"
    assert wheel.name in subprocess.check_output([sys.executable, "-c", script], text=True)
