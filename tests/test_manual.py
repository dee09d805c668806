"""The manual's code runs and prints what it shows, and links into the manual lead somewhere.

Sphinx checks the links between its pages, when .ci/run builds the site.
"""

import doctest
import re
from pathlib import Path

import pytest

import rcd_widget

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"


def read(path):
    return path.read_text(encoding="utf-8")


def code_blocks(page):
    """The language, text and first line of each block of Python."""
    text = read(page)
    found = re.finditer(r"^```(python|pycon)\n(.*?)^```", text, re.MULTILINE | re.DOTALL)
    return [(block[1], block[2], text.count("\n", 0, block.start(2))) for block in found]


PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]


@pytest.mark.parametrize("page", list(filter(code_blocks, PAGES)), ids=lambda page: page.stem)
def test_the_code_runs_and_prints_what_is_shown(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names, runner = {}, doctest.DocTestRunner(verbose=False)
    for language, code, line in code_blocks(page):
        if language == "python":
            exec(compile("\n" * line + code, str(page), "exec"), names)
        else:
            session = doctest.DocTestParser().get_doctest(code, names, page.name, str(page), line)
            assert not runner.run(session, clear_globs=False).failed
            names = session.globs


def anchors(page):
    headings = re.findall(r"^#+ (.+)", read(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_from_the_readme_and_the_code_lead_somewhere():
    links = re.findall(r"\]\((?!https?:)([^)]+)\)", read(ROOT / "README.md"))
    for pattern in ("rcd_widget/**/*.py", "benchmarks/**/*.py", "notebooks/*.ipynb"):
        for path in ROOT.glob(pattern):
            links += re.findall(r"docs/[\w-]+\.md(?:#[\w-]+)?", read(path))
    for link in links:
        file, _, anchor = link.partition("#")
        assert (ROOT / file).exists(), link
        assert not anchor or anchor in anchors(ROOT / file), link


def test_the_reference_has_every_public_name():
    documented = re.findall(r":: rcd_widget\.(\w+)$", read(DOCS / "api.md"), re.MULTILINE)
    assert set(documented) == set(rcd_widget.__all__) - {"__version__"}
