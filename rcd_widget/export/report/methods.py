"""The paragraph that says how a run was made, fit to quote in a paper."""

from __future__ import annotations

from collections.abc import Iterator

from ..._version import __version__
from ...data.phrases import count, listing, quote, series
from ...data.preparation import ROW_NUMBER, Preparation
from ...data.table import Table
from ...engine.run import Run

CITATION = (
    "Maeda, T. N. and Shimizu, S. (2020). RCD: Repetitive causal discovery of linear non-Gaussian "
    "acyclic models with latent confounders. Proceedings of the 23rd International Conference on "
    "Artificial Intelligence and Statistics, PMLR 108, 735–745."
)

_REPAIR = (
    "A further stage, which is not part of the published method, then revised the graph by "
    "penalised likelihood."
)
_RULES = {
    "paper": "The search followed the published algorithm.",
    "lingam": "The search followed the rules of the lingam package's implementation.",
    "refined": f"The search followed the published algorithm. {_REPAIR}",
    "curved": f"The search was adapted to effects that follow splines. {_REPAIR}",
}
_WIDTHS = {"mdbs": "the median distance", "scott": "Scott's rule", "silverman": "Silverman's rule"}


def methods(run: Run, values: bool, trials: int) -> str:
    """Without ``values`` no cell is quoted. ``trials`` counts the other runs that were tried."""
    settings, (rows, variables) = run.settings, run.table.values.shape
    curved = settings.ruleset.curves
    form = "effects that add up" if curved else "linear effects"
    noise = "independent noise" if curved else "independent non-Gaussian noise"
    independence = (
        f"F-correlation (below {settings.ind_corr:g})"
        if settings.independence == "fcorr"
        else f"HSIC (α = {settings.ind_alpha:g}, kernel width by {_WIDTHS[settings.bw_method]})"
    )
    gates = (
        f"Dependence was tested by HSIC (α = {settings.cor_alpha:g})"
        if curved
        else f"Non-Gaussianity was tested by Shapiro-Wilk (α = {settings.shapiro_alpha:g}), "
        f"correlation by Pearson's test (α = {settings.cor_alpha:g})"
    )
    lags, most = run.table.lags, settings.max_explanatory_num
    independent = "errors that are independent over time" if lags else "independent rows"
    sentences = [
        f"We searched {variables} variables and {rows:,} rows for causal structure with repetitive "
        "causal discovery (RCD; Maeda and Shimizu, 2020), as implemented in "
        f"rcd-widget {__version__}.",
        *_rows(run.table, values),
        *_variables(run.table),
        f"The model assumes {independent}, {form}, no cycles and {noise}, and allows hidden "
        "common causes.",
        f"A vector autoregression with {count(lags, 'lag')} was fitted by least squares, and its "
        "residuals were searched for the edges within one time step. Lagged effects were then "
        "estimated given each variable's parents, and chosen by backward elimination "
        f"(α = {settings.cor_alpha:g} over all candidates, with robust standard errors)."
        if lags
        else "",
        _RULES[settings.rules],
        f"Each candidate effect was regressed on up to {count(most, 'candidate cause')} at a time.",
        "Regressions on several variables could minimise HSIC (MLHSICR)."
        if settings.uses_mlhsicr and most > 1
        else "",
        f"{gates}, and the independence of residuals by {independence}.",
        f"The search obeyed {count(len(run.knowledge.statements), 'statement')} of prior knowledge."
        if run.knowledge
        else "No prior knowledge was used.",
        "Afterwards, by the program's own criteria, an arrow was called supported if a penalised "
        "likelihood clearly favoured both the link and its direction, or its cause was randomised, "
        "and a ↔ if a model with a shared cause fitted clearly better than an arrow. All others "
        "are tentative.",
        f"We also tried {count(trials, 'other run')} on the same table." if trials else "",
    ]
    return " ".join(filter(None, sentences))


def _rows(table: Table, values: bool) -> Iterator[str]:
    done = table.preparation
    filters = Preparation(transpose=done.transpose, nrows=done.nrows, where=done.where)
    yield from filters.describe(values)
    if done.exclude_rows:
        yield f"We left out {count(len(done.exclude_rows), 'row')} by number."
    if coded := [*{**table.codes(table.names), **done.na_values}]:
        yield f"Declared codes in {listing(coded)} were treated as missing."
    if table.dropped_rows:
        yield f"We dropped {count(table.dropped_rows, 'row')} for missing values."


def _variables(table: Table) -> Iterator[str]:
    done = table.preparation
    if done.time is not None:
        yield f"The rows were ordered in time by {quote(done.time)}."
    if done.unit is not None:
        yield f"Each {quote(done.unit)} was a series of its own, with its own level."
    if changed := [label for name, label in table.labels.items() if name in done.transform]:
        delta = ", where Δ is the change from the row before" if done.differences else ""
        yield f"Variables were transformed to {series(changed)}{delta}."
    if done.adjust_for:
        covariates = [
            "a trend down the rows" if n == ROW_NUMBER else quote(n) for n in done.adjust_for
        ]
        yield f"Every variable was adjusted for {series(covariates)} by regression."
    if done.season:
        yield f"A cycle of {done.season:,} time steps was removed from every variable."
