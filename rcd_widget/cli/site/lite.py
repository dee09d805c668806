"""Setting up JupyterLite and running its build."""

import json
import shutil
import subprocess
import sys
from collections.abc import Mapping, Sequence
from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path
from typing import Any

from ..launcher import STARTER, LaunchError
from .runtime import AT_START, DEFAULT_URL

_BUILDERS = ("jupyterlite-core", "jupyter-server", "packaging")
_EXTENSIONS = {
    "jupyterlite-pyodide-kernel": "@jupyterlite/pyodide-kernel-extension",
    "jupyterlab-widgets": "@jupyter-widgets/jupyterlab-manager",
    "anywidget": "anywidget",
}
_WHEELS = "static/wheels"
# The kernel takes addresses from its own script's, which is in extensions/<its name>/static/.
_KERNEL_TO_ROOT = "../../../.."
_SETTINGS = {
    # The default of two minutes would lose work to a reload. Saving in the browser is cheap.
    "@jupyterlab/docmanager-extension:plugin": {"autosaveInterval": 2},
    "@jupyterlab/notebook-extension:tracker": {"autoStartDefaultKernel": True},
}
_OPENING = f"lab/index.html?path={STARTER}"
# JupyterLite's pages look for the script in this one.
_FRONT_PAGE = f"""\
<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="refresh" content="0; url={_OPENING}">
<title>Step through RCD</title>
<script id="jupyter-config-data" type="application/json" data-jupyter-lite-root=".">{{}}</script>
<a href="{_OPENING}">Open the notebooks</a>
</html>
"""


def check_installed() -> None:
    """Say what to install, before any file is written."""
    try:
        for name in (*_BUILDERS, *_EXTENSIONS):
            distribution(name)
        from .wheels import distributions

        distributions()
    except PackageNotFoundError as error:
        raise LaunchError(
            f"Building a site needs {error.name}, which is not installed for {sys.executable}. "
            'Install rcd-widget with its extra "site", as in `pip install ".[site]"`.'
        ) from error


def python_version() -> str:
    """That of the Pyodide which JupyterLite's kernel is made for."""
    from jupyterlite_pyodide_kernel.constants import PYODIDE_PYTHON_VERSION

    return str(PYODIDE_PYTHON_VERSION)


def build(scratch: Path, contents: Mapping[str, Path], runtime: Sequence[Path]) -> Path:
    """Build a site inside ``scratch``, and return its folder."""
    from .wheels import distributions, pack

    scratch = scratch.resolve()
    source, site = scratch / "source", scratch / "site"
    for name, file in contents.items():
        _copy(file, source / "files" / name)
    (scratch / "wheels").mkdir()
    wheels = [pack(package, scratch / "wheels") for package in distributions()]

    # All of it loads as the kernel starts, so no notebook has to install anything.
    packages = [*AT_START, *(f"{_KERNEL_TO_ROOT}/{_WHEELS}/{wheel.name}" for wheel in wheels)]
    kernel: dict[str, Any] = {
        "pyodideUrl": DEFAULT_URL,
        "loadPyodideOptions": {"packages": packages},
    }
    if runtime:
        kernel |= {"pyodideUrl": "./static/pyodide/pyodide.mjs", "disablePyPIFallback": True}
    page = {
        "appName": "Step through RCD",
        "exposeAppInBrowser": True,
        "litePluginSettings": {"@jupyterlite/pyodide-kernel-extension:kernel": kernel},
        "settingsOverrides": _SETTINGS,
    }
    options = {
        "apps": ["lab"],
        "federated_extensions": [_extension(*names) for names in _EXTENSIONS.items()],
        "ignore_contents": [],  # or a teacher's "lib" folder or "Untitled.ipynb" would be dropped
        "ignore_sys_prefix": ["federated_extensions", "settings"],
        "no_sourcemaps": True,
        "no_unused_shared_packages": True,
        "output_dir": str(site),
    }
    _write(source / "jupyter-lite.json", {"jupyter-config-data": page})
    _write(source / "jupyter_lite_config.json", {"LiteBuildConfig": options})
    command = [sys.executable, "-m", "jupyterlite_core", "build"]
    done = subprocess.run(command, cwd=source, capture_output=True, text=True, errors="replace")
    if done.returncode:
        last = (done.stderr.strip() or done.stdout.strip()).splitlines()[-1:]
        raise LaunchError(
            f"JupyterLite's build failed, and no file was changed. It said: {''.join(last)} "
            'Try in a new virtual environment, with only `pip install ".[site]"`.'
        )

    shutil.move(scratch / "wheels", site / _WHEELS)
    for file in runtime:
        _copy(file, site / "static" / "pyodide" / file.name)
    (site / "index.html").write_text(_FRONT_PAGE, encoding="utf-8")
    (site / ".nojekyll").touch()  # or GitHub Pages leaves out names that start with "_"
    return site


def _extension(package: str, name: str) -> str:
    """The folder of the JupyterLab extension that came with ``package``."""
    for file in distribution(package).files or ():
        if file.as_posix().endswith(f"share/jupyter/labextensions/{name}/package.json"):
            return str(Path(str(file.locate())).resolve().parent)
    raise LaunchError(
        f"The JupyterLab extension of {package} is missing. "
        f"Run `pip install --force-reinstall --no-deps {package}`."
    )


def _copy(file: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(file, target)


def _write(file: Path, document: object) -> None:
    file.write_text(json.dumps(document), encoding="utf-8")
