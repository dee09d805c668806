"""How Sphinx builds the manual: `python -m sphinx -W docs OUT`."""

import contextlib
import io
import os
from pathlib import Path
from typing import ClassVar
from unittest.mock import patch

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

import rcd_widget
from rcd_widget import cli

project = "rcd-widget"
release = rcd_widget.__version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx-mathjax-offline"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3  # the same anchors as on GitHub, so that one link works in both

add_module_names = False
autodoc_member_order = "bysource"
autodoc_typehints = "none"
autodoc_default_options = {"members": True}
autodoc_inherit_docstrings = False
napoleon_use_ivar = True
napoleon_use_param = False  # or a text shared by several parameters is repeated for each
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

html_theme = "pydata_sphinx_theme"
html_title = f"rcd-widget {release}"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_show_copyright = False
html_show_sourcelink = False
html_theme_options = {"header_links_before_dropdown": 6, "show_toc_level": 2}
html_sidebars = {page: [] for page in ("tutorial", "evidence", "development")}

_MARK = "<!-- the steppable page -->"
_FRAME = (
    '<iframe class="steppable" src="steps.html" title="RCD, step by step" allow="fullscreen">'
    "</iframe>"
)


class CommandHelp(SphinxDirective):
    """Shows what `rcd-widget [COMMAND] --help` prints, up to the text in `end-before`."""

    optional_arguments = 1
    option_spec: ClassVar = {"end-before": str}

    def run(self) -> list[nodes.Node]:
        with (
            patch.dict(os.environ, COLUMNS="88", NO_COLOR="1"),
            contextlib.redirect_stdout(io.StringIO()) as printed,
            contextlib.suppress(SystemExit),
        ):
            cli.main([*self.arguments, "--help"])
        text = printed.getvalue()
        if end := self.options.get("end-before"):
            text = text[: text.index(f"\n{end}")]
        if not text:
            raise self.error(f"rcd-widget {' '.join(self.arguments)} printed no help.")
        return [nodes.literal_block(text=text, language="text")]


def _embed_page(app: Sphinx, name: str, source: list[str]) -> None:
    # The Markdown holds only a comment, since GitHub would print a frame's tags.
    source[0] = source[0].replace(_MARK, _FRAME)


def _write_page(app: Sphinx, error: Exception | None) -> None:
    if error is None and app.builder.format == "html":
        with contextlib.closing(rcd_widget.RCDWidget(rcd_widget.example())) as panel:
            panel.to_html(Path(app.outdir) / "steps.html")


def setup(app: Sphinx) -> None:
    app.add_directive("command-help", CommandHelp)
    app.connect("source-read", _embed_page)
    app.connect("build-finished", _write_page)
