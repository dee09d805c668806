"""The notebooks run, are committed clean, and tell the truth."""

import ast
import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import rcd_widget
from rcd_widget.panel.viewer import VIEWS

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
GUIDE = ROOT / "docs" / "teaching.md"

each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
each_text = pytest.mark.parametrize("path", [*NOTEBOOKS, GUIDE], ids=lambda path: path.stem)


def cells(path, kind):
    return [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == kind]


def prose(path):
    if path.suffix == ".md":
        return path.read_text(encoding="utf-8")
    return "\n".join(cell.source for cell in cells(path, "markdown"))


def links(path):
    return re.findall(r"\]\((?!https?:)([^)#]+)", prose(path))


@pytest.fixture(scope="module")
def panel_source():
    package = ROOT / "rcd_widget"
    files = [*package.glob("view/*.py"), *package.glob("panel/**/*.py"), *package.rglob("*.js")]
    files += package.glob("data/screening/*.py")  # the labels of the remedies
    files.append(package / "analysis/findings/suggestions.py")
    tabs = [f'"{view.capitalize()}"' for view in VIEWS]
    return "\n".join([*tabs, *(file.read_text(encoding="utf-8") for file in files)])


@each_notebook
def test_a_notebook_runs_and_what_it_claims_is_true(path, tmp_path):
    """The claims run as one more cell, so they see the very objects that a student sees."""
    function = path.stem.lstrip("0123456789-").replace("-", "_")
    notebook = nbformat.read(path, 4)
    (tmp_path / "prose.md").write_text(prose(path), encoding="utf-8")
    check = f"""
import pathlib, runpy, types
runpy.run_path({str(HERE / "claims.py")!r})[{function!r}](
    types.SimpleNamespace(**globals()), pathlib.Path("prose.md").read_text(encoding="utf-8")
)
"""
    notebook.cells.append(nbformat.v4.new_code_cell(check))
    resources = {"metadata": {"path": str(tmp_path)}}
    NotebookClient(notebook, timeout=300, resources=resources, store_widget_state=False).execute()


@each_notebook
def test_a_notebook_is_committed_without_outputs(path):
    notebook = nbformat.read(path, 4)
    nbformat.validate(notebook)
    assert "widgets" not in notebook.metadata
    assert not [cell.id for cell in cells(path, "code") if cell.outputs or cell.execution_count]


@each_notebook
def test_a_notebook_imports_only_public_names(path):
    tree = ast.parse("\n".join(cell.source for cell in cells(path, "code")))
    imports = [node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)]
    ours = [node for node in imports if node.module.startswith("rcd_widget")]
    assert {node.module for node in ours} == {"rcd_widget"}
    assert {name.name for node in ours for name in node.names} <= set(rcd_widget.__all__)


@each_text
def test_relative_links_resolve(path):
    assert links(path)
    assert [link for link in links(path) if not (path.parent / link).is_file()] == []


@each_text
def test_words_in_bold_are_labels_in_the_panel(path, panel_source):
    labels = set(re.findall(r"\*\*(.+?)\*\*", prose(path))) - {"Shift+Enter"}
    missing = [
        label
        for label in labels
        if not re.fullmatch(r"step \d+", label) and f'"{label}' not in panel_source
    ]
    assert missing == []


def test_the_starter_links_to_all_eight_lessons_in_order():
    *lessons, starter = NOTEBOOKS
    assert len(lessons) == 8
    assert links(starter) == [lesson.name for lesson in lessons]
