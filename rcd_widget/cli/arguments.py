"""The options of the `rcd-widget` command."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from .._version import __version__
from ..engine.rules import RULES
from ..engine.settings import INDEPENDENCE_MEASURES, Settings
from ..stats.kernel.bandwidth import BW_METHODS
from .console import inert
from .launcher import FOLDER
from .preparing import add_preparation_options

# JupyterLab's options that take no value, so that a word after one of them is the file.
_JUPYTER_FLAGS = frozenset(
    {"--no-browser", "--allow-root", "--debug", "--autoreload", "--collaborative", "-y"}
    | {"--core-mode", "--dev-mode", "--watch", "--expose-app-in-browser", "--custom-css"}
)
_OVERVIEW = f"""\
Find causal arrows and hidden causes with RCD (repetitive causal discovery).

  rcd-widget [FILE]             open JupyterLab on a table, a saved run or an example
  rcd-widget fit FILE           print the graph
  rcd-widget effect FILE X Y    print what the variable X does to Y
  rcd-widget report FILE -o OUT write a report that says which edges to believe
  rcd-widget page FILE -o OUT   write a web page that steps through the search
  rcd-widget site FOLDER        build a web site that runs the panel in a browser

Each command has its own --help. The first form copies a starter notebook and
the lessons to ./{FOLDER}/, and passes other options, such as --no-browser
or --port 8899, to JupyterLab."""


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {inert(message)} (see `{self.prog} --help`)\n")


def parse_launch(arguments: Sequence[str]) -> tuple[Path | None, list[str]]:
    """The file to open, and the options for JupyterLab."""
    parser = Parser(
        prog="rcd-widget",
        usage="rcd-widget [FILE] [JUPYTERLAB OPTIONS] | {fit,effect,report,page,site} ...",
        description=_OVERVIEW,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=__version__)
    files: list[str] = []
    options: list[str] = []
    wants_value = False
    for word in parser.parse_known_args(arguments)[1]:
        is_option = word.startswith("-")
        (options if is_option or wants_value else files).append(word)
        wants_value = is_option and "=" not in word and word not in _JUPYTER_FLAGS
    if len(files) > 1:
        parser.error(f'"{files[0]}" is not a command, and only one file can be opened')
    return (Path(files[0]).expanduser() if files else None), options


def parse_search(command: str, arguments: Sequence[str]) -> argparse.Namespace:
    """The options of a command that searches. Those of the search are absent unless given."""
    parser = Parser(prog=f"rcd-widget {command}", argument_default=argparse.SUPPRESS)
    parser.add_argument("file", metavar="FILE", help="a table, or a saved run (*.rcd)")
    if command == "fit":
        parser.description = "Print a table's graph, and on standard error how well it fits."
        parser.add_argument("--json", action="store_true", default=False, help="print it as JSON")
    elif command == "effect":
        parser.description = "Print what one variable does to another, with a 95% interval."
        parser.add_argument("cause", metavar="CAUSE", help="the variable that is raised")
        parser.add_argument("outcome", metavar="OUTCOME", help="the variable that responds")
        parser.add_argument("--json", action="store_true", default=False, help="print it as JSON")
        parser.add_argument(
            "--jobs",
            type=int,
            default=None,
            metavar="N",
            help="workers for the resamples; -1 is all",
        )
    elif command == "report":
        parser.description = "Write one HTML file with the graph, its findings and the methods."
        parser.add_argument("-o", "--output", required=True, metavar="OUT.html", type=Path)
        parser.add_argument(
            "--resamples",
            type=_resamples,
            default=0,
            metavar="N",
            help="also search N resamples of the rows, for each edge's stability",
        )
        parser.add_argument(
            "--effect",
            dest="asked",
            action="append",
            nargs=2,
            default=[],
            metavar=("CAUSE", "OUTCOME"),
            help="also answer what CAUSE does to OUTCOME; may be repeated",
        )
        parser.add_argument(
            "--no-values",
            dest="values",
            action="store_false",
            default=True,
            help="leave out the values from the table that warnings and filters quote",
        )
    else:
        parser.description = "Write one web page that steps through the search, offline."
        parser.add_argument("-o", "--output", required=True, metavar="OUT.html", type=Path)
        parser.add_argument(
            "--no-points",
            dest="points",
            action="store_false",
            default=True,
            help="leave out the plots' data points",
        )
    _add_search_options(parser)
    add_preparation_options(parser)
    return parser.parse_args(arguments)


def _resamples(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError("give a whole number, such as 100")
    return int(text)


def _add_search_options(parser: argparse.ArgumentParser) -> None:
    usual = Settings()
    add = parser.add_argument_group("the search").add_argument
    add("--knowledge", metavar="FILE", help="prior knowledge: text, Tetrad, or a lingam matrix")
    add("--rules", choices=tuple(RULES), help=f"default: {usual.rules}")
    add(
        "-n",
        "--max-explanatory-num",
        type=int,
        metavar="N",
        help=f"most regressors tried together (default: {usual.max_explanatory_num})",
    )
    for name, test in (("cor", "correlation"), ("ind", "independence"), ("shapiro", "normality")):
        level = getattr(usual, f"{name}_alpha")
        add(f"--{name}-alpha", type=float, metavar="A", help=f"{test} test (default: {level})")
    add(
        "--mlhsicr",
        dest="MLHSICR",
        action=argparse.BooleanOptionalAction,
        help="regress by minimising HSIC (default: as the rules say)",
    )
    add("--bw-method", choices=BW_METHODS, help=f"default: {usual.bw_method}")
    add("--independence", choices=INDEPENDENCE_MEASURES, help=f"default: {usual.independence}")
    add("--ind-corr", type=float, metavar="R", help=f"fcorr's limit (default: {usual.ind_corr})")
