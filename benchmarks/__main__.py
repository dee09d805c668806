"""Run one benchmark by name, or list them all."""

import ast
import sys
from importlib import import_module
from pathlib import Path

from benchmarks import ROOT

COMMAND = "python -m benchmarks"
# Each module in these folders is a benchmark, and has a main().
GROUPS = ("accuracy", "speed")
BENCHMARKS = {
    file.stem: file
    for group in GROUPS
    for file in sorted((ROOT / "benchmarks" / group).glob("[a-z]*.py"))
}


def summary(file: Path) -> str:
    """The first line of the docstring. It is read without importing, which may need a peer."""
    docstring = ast.get_docstring(ast.parse(file.read_text(encoding="utf-8"))) or ""
    return docstring.partition("\n")[0]


def overview() -> str:
    lines, width = [f"usage: {COMMAND} NAME [--help | OPTIONS]"], max(map(len, BENCHMARKS))
    for group in GROUPS:
        lines.append(f"\n{group}:")
        files = [file for file in BENCHMARKS.values() if file.parent.name == group]
        lines += [f"  {file.stem:{width}}  {summary(file)}" for file in files]
    return "\n".join(lines)


def main() -> None:
    name, *options = sys.argv[1:] or ["--help"]
    if name in ("-h", "--help"):
        print(overview())
    elif name not in BENCHMARKS:
        sys.exit(f'There is no benchmark "{name}".\n\n{overview()}')
    else:
        sys.argv = [f"{COMMAND} {name}", *options]
        import_module(f"benchmarks.{BENCHMARKS[name].parent.name}.{name}").main()


if __name__ == "__main__":
    main()
