import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from rcd_widget import RCD, __version__, example
from rcd_widget.cli.arguments import parse_launch

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The wheel's files, as pip would lay them out."""
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    return folder / "site"


@pytest.mark.parametrize(
    ("source", "packed"),
    [("rcd_widget/view/static",) * 2, ("notebooks", "rcd_widget/notebooks")],
)
def test_the_wheel_holds_the_static_files_and_notebooks(source, packed, installed):
    files = [path.relative_to(ROOT / source) for path in (ROOT / source).rglob("*.*")]
    files = [path for path in files if path.suffix in (".js", ".css", ".html", ".ipynb")]
    files = [path for path in files if ".ipynb_checkpoints" not in path.parts]
    assert files
    assert [path for path in files if not (installed / packed / path).is_file()] == []


def test_the_wheel_the_command_and_the_report_name_one_version(installed, capsys):
    assert (installed / f"rcd_widget-{__version__}.dist-info").is_dir()
    with pytest.raises(SystemExit):
        parse_launch(["--version"])
    assert capsys.readouterr().out == f"{__version__}\n"
    assert f"rcd-widget {__version__}" in RCD().fit(example("chain", 100).data).report().html()


def test_the_wheel_works_outside_the_checkout(installed, tmp_path):
    example("chain").data.to_csv(tmp_path / "chain.csv", index=False)
    script = (
        "import pathlib, runpy, sys\n"
        "from rcd_widget.cli import launcher\n"
        "print(launcher.__file__, file=sys.stderr)\n"
        "launcher.set_out_notebooks(pathlib.Path('copies'))\n"
        "runpy.run_module('rcd_widget', run_name='__main__')"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, "fit", "chain.csv", "--json"],
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": str(installed)},
        capture_output=True,
        text=True,
        check=True,
    )
    assert done.stderr.startswith(str(installed))
    assert json.loads(done.stdout) == {"directed": [["A", "B"], ["B", "C"]], "confounded": []}
    assert (tmp_path / "copies" / "start.ipynb").is_file()
