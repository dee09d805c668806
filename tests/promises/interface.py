"""Lists the public interface of whichever release is imported, and compares two such listings."""

import argparse
import inspect
import operator
from contextlib import closing, suppress
from enum import Enum
from unittest.mock import patch

import rcd_widget
from rcd_widget import cli

_PROTOCOLS = {"__len__", "__iter__", "__getitem__", "__contains__", "__bool__"}
_INTERNAL = {"RCD.run_"}
_POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def listing():
    """A flat mapping from each public name or flag to what a program may rely on."""
    found = {}
    for name in rcd_widget.__all__:
        value = getattr(rcd_widget, name)
        is_error = inspect.isclass(value) and issubclass(value, Exception)
        found[name] = {"bases": _bases(value)} if is_error else {"parameters": _parameters(value)}
    with closing(rcd_widget.RCDWidget(rcd_widget.example("chain", 100).data)) as panel:
        for name, value in {"RCDWidget": panel, **_instances(panel.model)}.items():
            found.setdefault(name, {}).update(bases=_bases(type(value)))
            if isinstance(value, tuple) and hasattr(value, "_fields"):
                found[name]["unpacks to"] = list(value._fields)
            found |= {f"{name}.{member}": entry for member, entry in _members(value)}
        for method in ("edge_table", "test_table"):
            found |= {f"RCD.{method}()[{name}]": {} for name in getattr(panel.model, method)()}
    for command in ("", "fit", "page", "report", "site"):
        found |= _flags(command)
    return {name: entry for name, entry in sorted(found.items()) if name not in _INTERNAL}


def _instances(model):
    """One of each class, reached as a user would, so that classes are free to move."""
    simulation = rcd_widget.example("chain", 100)
    sweep, resampled = rcd_widget.alpha_sweep(model), rcd_widget.stability(model, resamples=2)
    effects, scores = rcd_widget.total_effects(model), rcd_widget.score(model, simulation.truth)
    survey = rcd_widget.score_gss(type(model.graph_)((), frozenset(), frozenset()))
    step = model.trace_[model.trace_.change_indices[0]]
    repaired = rcd_widget.RCD(rules="refined").fit(simulation.data)
    option = next(option for each in repaired.trace_ for option in each.options)
    knowledge = rcd_widget.Knowledge({"B": "A"}, {"A": "C"}, ["A", "B"])
    bent = rcd_widget.World(("A", "B"), {("A", "B"): 2.0}, curves={("A", "B"): "square"})
    curved = rcd_widget.RCD(rules="curved").fit(bent.sample(100, "uniform"))
    return {
        "RCD": model,
        "Report": model.report(),
        "Curve": next(iter(curved.curves_.values())),
        "Graph": model.graph_,
        "Trace": model.trace_,
        "Pass": model.trace_.passes[0],
        "State": model.trace_.state_after(-1),
        "Step": step,
        "Stage": step.stage,
        "Verdict": step.verdict,
        "Test": step.tests[0],
        "Question": step.tests[0].question,
        "Outcome": step.tests[0].outcome,
        "Candidate": step.candidates[0],
        "Status": step.candidates[0].status,
        "Change": step.changes[0],
        "Edit": step.changes[0].edit,
        "Option": option,
        "Hypothesis": option.hypothesis,
        "Knowledge": knowledge,
        **dict(zip(("Ancestor", "NotAncestor", "Tiers"), knowledge.statements, strict=True)),
        "Simulation": simulation,
        "World": simulation.truth,
        "Sweep": sweep,
        "SweepPoint": sweep.best,
        "Stability": resampled,
        "PairFrequency": resampled.pairs[0],
        "Effects": effects,
        "Effect": effects[0],
        "Scores": scores,
        "Tally": scores.arrows,
        "ScoredEdge": scores.edges[0],
        "Link": scores.edges[0].true,
        "Match": scores.edges[0].outcome,
        "SurveyScore": survey,
        "SurveyTally": survey.directed,
        "BootstrapResult": model.bootstrap(simulation.data, 2),
    }


def _is_ours(cls):
    return cls.__module__.startswith("rcd_widget")


def _bases(cls):
    """Those that a program could catch or test for. The rest vary with Python and ipywidgets."""
    known = {"ValueError", "UserWarning", "tuple", "Sequence", "Enum", "VBox"}
    return sorted(known & {base.__name__ for base in cls.__mro__})


def _members(value):
    cls = type(value)
    if isinstance(value, Enum):
        yield from ((member.name, {"value": member.value}) for member in cls)
        return
    names = {name for base in cls.__mro__ if _is_ours(base) for name in vars(base)}
    for name in names | set(getattr(value, "__dict__", ())):
        if name in _PROTOCOLS:
            yield name, {}
        elif not name.startswith("_"):
            member = inspect.getattr_static(value, name)
            if isinstance(member, classmethod | staticmethod) or inspect.isfunction(member):
                yield name, {"parameters": _parameters(getattr(value, name))}
            elif isinstance(member, property) and member.fset:
                yield name, {"attribute": True, "settable": True}
            else:
                yield name, {"attribute": True}


def _parameters(function):
    """Each as [name, kind], followed by its default if it has one."""
    return [
        [each.name, each.kind.name, *([] if each.default is each.empty else [repr(each.default)])]
        for each in inspect.signature(function).parameters.values()
    ]


def _flags(command):
    parsers = []

    def capture(parser, *_, **__):
        parsers.append(parser)
        raise SystemExit

    with patch.object(argparse.ArgumentParser, "parse_known_args", capture), suppress(SystemExit):
        cli.main(command.split())
    prefix, actions = f"rcd-widget {command}".strip(), parsers[0]._actions
    found = {prefix: {"required": [action.dest for action in actions if action.required]}}
    for action in actions:
        for flag in action.option_strings:
            entry = {"takes a value": action.nargs != 0}
            if action.default is not argparse.SUPPRESS:
                entry["default"] = action.default
            found[f"{prefix} {flag}"] = entry | {"choices": list(action.choices or ())}
    return found


def breaches(released, current):
    """What in ``current`` would break a program written against ``released``."""
    found = [f"{name} is gone" for name in released if name not in current]
    for name in released.keys() & current.keys():
        for aspect, old in released[name].items():
            new, serves = current[name].get(aspect, "gone"), _STILL_SERVES.get(aspect, operator.eq)
            if aspect not in current[name] or not serves(old, new):
                found.append(f"{name}: {aspect} was {old}, and is {new}")
    return sorted(found)


def _takes_the_same_calls(old, new):
    by_name = {name: (kind, default) for name, kind, *default in new}
    positional = [name for name, kind, *_ in new if kind in _POSITIONAL]
    for position, (name, kind, *default) in enumerate(old):
        if kind.startswith("VAR_"):
            # A new positional parameter would take the first of the *args.
            displaced = kind == "VAR_POSITIONAL" and len(positional) != position
            if displaced or kind not in [each[1] for each in new]:
                return False
            continue
        new_kind, new_default = by_name.pop(name, (None, None))
        if new_kind not in (kind, "POSITIONAL_OR_KEYWORD") or default not in ([], new_default):
            return False
        if kind in _POSITIONAL and positional.index(name) != position:
            return False
    return all(default or kind.startswith("VAR_") for kind, default in by_name.values())


_STILL_SERVES = {
    "parameters": _takes_the_same_calls,
    "bases": lambda old, new: set(old) <= set(new),
    "choices": lambda old, new: not new or (old and set(old) <= set(new)),
    "required": lambda old, new: set(new) <= set(old),
}
