"""The examples in the package's docstrings are true, and the public names are documented."""

import doctest
import inspect
import re
from importlib import import_module
from pathlib import Path

import pytest

import rcd_widget

PACKAGE = Path(rcd_widget.__file__).parent
WITH_EXAMPLES = sorted(
    ".".join(file.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")
    for file in PACKAGE.rglob("*.py")
    if ">>> " in file.read_text(encoding="utf-8")
)
# The classes that users meet only as results.
RESULTS = {
    "analysis.alphas": "SweepPoint",
    "analysis.asking": "OpenQuestion",
    "analysis.bootstrap": "BootstrapResult",
    "analysis.effects.records": "Band Effect Effects Response Rival",
    "analysis.scores": "ScoredEdge Scores Tally",
    "analysis.stability": "PairFrequency Stability",
    "data.gss": "SurveyScore Tally",
    "engine.graph": "Graph",
    "engine.knowledge": "Ancestor NotAncestor Tiers",
    "engine.state": "State",
    "engine.steps": "Candidate Change Option Step Test",
    "engine.trace": "Pass Trace",
    "estimator.sweep": "Sweep",
    "export.report": "Report",
    "stats.splines.basis": "Curve",
    "worlds.world": "Simulation",
}


@pytest.mark.usefixtures("no_event_loop")
@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_the_examples_are_true(module):
    failed, attempted = doctest.testmod(import_module(module), verbose=False)
    assert attempted
    assert not failed


def sections(value):
    _, *parts = re.split(r"^(\w+)\n-+\n", inspect.getdoc(value) or "", flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def entries(value, *headings):
    text = "\n".join(sections(value).get(heading, "") for heading in headings)
    return set(re.findall(r"\w+", " ".join(re.findall(r"^\S.*", text, flags=re.MULTILINE))))


def gaps_of_function(function):
    signature = inspect.signature(function)
    if not function.__doc__:
        yield "a docstring"
    yield from signature.parameters.keys() - {"self"} - entries(function, "Parameters")
    returns = not inspect.isclass(function) and signature.return_annotation != "None"
    if returns and not entries(function, "Returns", "Yields"):
        yield "Returns"


def gaps_of_class(cls):
    ours = [base for base in cls.__mro__ if base.__module__.startswith("rcd_widget")]
    fields = {name for base in ours for name in inspect.get_annotations(base)}
    yield from (
        name for name in fields - entries(cls, "Attributes", "Parameters") if name[0] != "_"
    )
    for name in {name for base in ours for name in vars(base) if name[0] != "_"} - fields:
        member = getattr(cls, name)
        if inspect.isfunction(member) or inspect.ismethod(member):
            yield from (f"{name}: {gap}" for gap in gaps_of_function(member))
        elif not member.__doc__:
            yield f"{name}: a docstring"


@pytest.mark.parametrize("name", rcd_widget.__all__)
def test_a_public_name_is_documented(name):
    value = getattr(rcd_widget, name)
    gaps = list(gaps_of_class(value)) if inspect.isclass(value) else []
    if not (inspect.isclass(value) and issubclass(value, Exception)):
        gaps += gaps_of_function(value)
    assert gaps == []


@pytest.mark.parametrize("module", RESULTS)
def test_the_classes_of_results_are_documented(module):
    found = vars(import_module(f"rcd_widget.{module}"))
    names = RESULTS[module].split()
    assert [(name, gap) for name in names for gap in gaps_of_class(found[name])] == []
