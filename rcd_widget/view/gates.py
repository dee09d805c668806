"""The tests of one step as gates, each a question whose "yes" is shaded on its axis."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

from ..engine.examiner import gate
from ..engine.residuals import Residual
from ..engine.settings import Settings
from ..engine.steps import (
    Candidate,
    Names,
    Outcome,
    Question,
    Stage,
    Status,
    Step,
    Test,
    Verdict,
)
from ..engine.tester import Tester
from .plots import Plots
from .repair_words import hypothesis_name
from .shapes import Card, CardItem, Gate, Plot, TestRow
from .words import figure, listed

_GATES = {
    Question.NON_GAUSSIAN: ("Non-Gaussian?", "Shapiro-Wilk", "small p means yes"),
    Question.CORRELATED: ("Correlated?", "Pearson", "small p means yes"),
    Question.DEPENDENT: ("Dependent?", "HSIC", "small p means yes"),
    Question.INDEPENDENT: ("Independent residual?", "HSIC", "LARGE p means yes"),
    Question.INDEPENDENT_FCORR: ("Independent residual?", "F-correlation", "small means yes"),
}
_STATUS = {
    Status.SINK: ("passes", "yes"),
    Status.DEPENDENT: ("fails", "no"),
    Status.BLOCKED: ("ruled out", "no"),
    Status.UNDEFINED: ("undefined", "undefined"),
}


def gates(step: Step, settings: Settings, plots: Plots | None) -> list[Gate]:
    if step.stage is Stage.ANCESTORS and not step.randomised:
        return _ancestor_gates(step, settings, plots)
    found = [_options(step)] if step.options else []
    for question in dict.fromkeys(test.question for test in step.tests):
        tests = [test for test in step.tests if test.question is question]
        rows = [_row(test, ", ".join(test.variables)) for test in tests]
        found.append(_gate(question, tests[0].alpha, rows=rows))
    if not found:
        why = "Not run." if step.stage is Stage.REPAIR else "Not run: this pair is already related."
        return [_gate(settings.ruleset.link_question, settings.cor_alpha, empty=why)]
    if plots and (step.randomised or len(step.adjusted_for) == len(step.subset) == 2):
        a, b = sorted(step.subset, key=lambda name: name not in step.randomised)  # a cause is x
        from_a, from_b = step.removed_from(a), step.removed_from(b)
        plot: Plot = {
            "x": plots.adjusted(a, from_a),
            "y": plots.adjusted(b, from_b),
            "xLabel": _without(a, from_a),
            "yLabel": _without(b, from_b),
        }
        found[-1]["cards"] = [{"title": "", "items": [{"plot": plot}]}]
    return found


def _ancestor_gates(step: Step, settings: Settings, plots: Plots | None) -> list[Gate]:
    rules, (independent, threshold) = settings.ruleset, settings.independence_test
    alphas = {Question.NON_GAUSSIAN: settings.shapiro_alpha} if rules.tests_normality else {}
    alphas |= {rules.link_question: settings.cor_alpha, independent: threshold}
    if step.verdict is Verdict.ALREADY_TRIED:
        return [_gate(*item, empty="Not run: the subset is skipped.") for item in alphas.items()]

    run = {(test.question, test.variables): test for test in step.all_tests()}
    found = []
    for question, alpha in list(alphas.items())[:-1]:
        groups = combinations(step.subset, 1 if question is Question.NON_GAUSSIAN else 2)
        rows = [_row(run.get((question, names)), ", ".join(names)) for names in groups]
        found.append(_gate(question, alpha, rows=rows))
    cards = [_card(step, candidate, plots) for candidate in step.candidates]
    return [*found, _gate(independent, threshold, cards=cards)]


def tried_as_sink(
    tester: Tester, sink: Residual, others: Sequence[Residual], untried: Candidate
) -> Candidate:
    """A candidate that the search passed over, with the test that it would have had."""
    slopes, tests = tester.independence(sink, others, mlhsicr=False)
    status = {Outcome.YES: Status.SINK, Outcome.NO: Status.DEPENDENT}.get(gate(tests))
    return replace(
        untried, status=status or Status.UNDEFINED, independence=tests, coefficients=slopes
    )


def _gate(
    question: Question,
    alpha: float,
    *,
    rows: Sequence[TestRow] = (),
    cards: Sequence[Card] = (),
    empty: str = "",
) -> Gate:
    title, test, rule = _GATES[question]
    symbol = "threshold" if question is Question.INDEPENDENT_FCORR else "α"
    return {
        "title": title,
        "test": test,
        "term": question.value,
        "rule": rule,
        "alpha": f"{symbol} = {figure(alpha)}",
        "rows": list(rows),
        "cards": list(cards),
        "empty": empty,
    }


def _row(test: Test | None, label: str) -> TestRow:
    if test is None:
        return {"label": label, "outcome": "not-run", "text": "not run"}
    if test.outcome is Outcome.UNDEFINED:
        return {"label": label, "outcome": "undefined", "text": "undefined"}
    if test.question is Question.INDEPENDENT_FCORR:
        value, at, alpha_at = f"F = {figure(test.p_value, test.alpha)}", test.p_value, test.alpha
    else:
        value = f"p = {figure(test.p_value, test.alpha)}" if test.p_value > 1e-300 else "p < 1e-300"
        # Alpha sits at the same place on every axis: 40% of the way from p = 1 to the left end.
        decades = max(-_log(test.alpha), 1) / 0.4
        at, alpha_at = (max(0, 1 + _log(p) / decades) for p in (test.p_value, test.alpha))
    return {
        "label": label,
        "outcome": test.outcome.value,
        "text": value,
        "at": round(at, 3),
        "alphaAt": round(alpha_at, 3),
        "yesAbove": test.question is Question.INDEPENDENT,
    }


def _log(p: float) -> float:
    return math.log10(max(p, 1e-300))


def _card(step: Step, candidate: Candidate, plots: Plots | None) -> Card:
    name = candidate.variable
    card: Card = {"title": f"{name} as sink", "items": [], "mlhsicr": candidate.mlhsicr}
    if not candidate.independence:
        telling = not candidate.because
        return {**card, "note": f"Not run: {_why_not_run(step, candidate)}.", "telling": telling}
    card["status"], card["outcome"] = _STATUS[candidate.status]
    if candidate.status is Status.BLOCKED:
        card["note"] = "Your knowledge rules this out."
    deciding = _deciding(candidate.independence)
    for test in candidate.independence:
        other = test.variables[1]
        item: CardItem = {"row": _row(test, f"vs {other}")}
        if plots and test is deciding:
            removed = step.removed_from(other)
            item["plot"] = {
                "x": plots.adjusted(other, removed),
                "y": plots.sink_residual(step, candidate),
                "xLabel": _without(other, removed),
                "yLabel": f"residual of {name}",
            }
        card["items"].insert(0 if test is deciding else len(card["items"]), item)
    return card


def _deciding(tests: Sequence[Test]) -> Test:
    """The test that finds the most dependence. A candidate passes only if that one says yes."""
    sign = -1 if tests[0].question is Question.INDEPENDENT_FCORR else 1
    return min(tests, key=lambda test: (math.isnan(test.p_value), sign * test.p_value))


def _why_not_run(step: Step, candidate: Candidate) -> str:
    match candidate.status:
        case Status.HAS_ANCESTOR:
            return f"its ancestors already include {listed(candidate.because)}"
        case Status.IS_ANCESTOR:
            return f"it is already an ancestor of {listed(candidate.because)}"
        case Status.UNCORRELATED:
            return f"it did not get past question {2 if step.tests else 1}"
    return "an earlier question stopped the step"


def _without(name: str, removed: Names) -> str:
    return f"{name} net of {listed(removed, 3)}" if removed else name


def _options(step: Step) -> Gate:
    a, b = step.subset[:2]
    gains = [option.gain for option in step.options if math.isfinite(option.gain)]
    reach = max(map(abs, gains), default=0) or 1
    rows: list[TestRow] = []
    for option in step.options:
        label = hypothesis_name(option.hypothesis, a, b)
        if math.isfinite(option.gain):
            rows.append(
                {
                    "label": label,
                    "outcome": "best" if option.gain == max(gains) else "other",
                    "text": f"{option.gain:+.1f}",
                    "at": round(0.5 + option.gain / reach / 2, 3),
                    "alphaAt": 0.5,
                    "yesAbove": True,
                }
            )
        else:
            rows.append({"label": label, "outcome": "not-run", "text": "not allowed"})
    return {
        "title": "What explains the pair best?",
        "test": "gain",
        "term": "gain",
        "rule": "higher is better",
        "alpha": "",
        "rows": rows,
        "cards": [],
        "empty": "",
    }
