"""Pyodide, which is Python for browsers: what the site takes from it, and checking a local copy."""

import json
from pathlib import Path

# A site with no copy of its own loads the release that the browser tests run on. JupyterLite's
# default changes with its own releases.
TESTED_RELEASE = "314.0.3"
DEFAULT_URL = f"https://cdn.jsdelivr.net/pyodide/v{TESTED_RELEASE}/full/pyodide.mjs"

# Compiled, or needed by Pyodide's own packages, so these are never packed from this machine.
AT_START = ("numpy", "pandas", "scipy", "matplotlib", "packaging", "typing-extensions")
_FOR_THE_KERNEL = ("ipython", "jedi", "micropip", "traitlets")
PROVIDED = (*AT_START, *_FOR_THE_KERNEL)

_LOCK = "pyodide-lock.json"
_CORE = (_LOCK, "pyodide.mjs", "pyodide.asm.mjs", "pyodide.asm.wasm", "python_stdlib.zip")


def runtime_files(folder: Path, python: str) -> list[Path]:
    """The files of the Pyodide in ``folder``, which must be one that a site can run on."""
    advice = (
        f"Unpack the full pyodide-{python.replace('.', '')}.*.tar.bz2 from "
        "https://github.com/pyodide/pyodide/releases and give that folder, or leave --pyodide out."
    )
    if (folder / "pyodide" / _LOCK).is_file():  # as the release unpacks
        folder /= "pyodide"
    try:
        lock = json.loads((folder / _LOCK).read_bytes())
        version = str(lock["info"]["python"])
        files = {name: Path(entry["file_name"]).name for name, entry in lock["packages"].items()}
        depends = {name: list(entry["depends"]) for name, entry in lock["packages"].items()}
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        raise ValueError(f'"{folder}" has no readable {_LOCK}. {advice}') from error
    if not version.startswith(f"{python}."):
        raise ValueError(
            f'The Pyodide in "{folder}" is Python {version}, and the site needs {python}. {advice}'
        )

    needed, waiting = set(), list(PROVIDED)
    while waiting:
        if (name := waiting.pop().lower().replace("_", "-")) not in needed:
            needed.add(name)
            waiting += depends.get(name, ())
    for name in (*_CORE, *(files.get(name, name) for name in sorted(needed))):
        if not (folder / name).is_file():
            raise ValueError(f'The Pyodide in "{folder}" lacks {name}. {advice}')
    # Its other packages come too, for the teacher's own notebooks.
    return [folder / name for name in (*_CORE, *files.values()) if (folder / name).is_file()]
