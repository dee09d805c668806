"""RCD as a scikit-learn style estimator."""

from __future__ import annotations

import inspect
import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..analysis.asking import OpenQuestion, open_questions
from ..analysis.bootstrap import BootstrapResult, bootstrap
from ..analysis.effects import Effect, answer
from ..analysis.exploration import Exploration
from ..analysis.findings import findings_of
from ..analysis.jobs import Problem
from ..analysis.lingam_methods import error_independence_p_values, estimate_total_effect
from ..data.table import Table, prepare, prepared_like
from ..engine.evidence import SampleEvidence
from ..engine.graph import Graph
from ..engine.history import gaussian_gate_notes
from ..engine.knowledge import Knowledge, restricted
from ..engine.run import Run, run_search
from ..engine.settings import Settings
from ..engine.trace import Trace
from ..engine.work import Progress, finish
from ..errors import DataWarning, KnowledgeWarning
from ..export.tables import edge_table, test_table

if TYPE_CHECKING:
    import pandas as pd

    from ..analysis.alphas import AlphaLevels
    from ..analysis.stability import Stability
    from ..engine.graph import Arrow
    from ..export.report import Report
    from ..stats.splines.basis import Curve


class NotFittedError(ValueError, AttributeError):
    """A result was asked for before ``fit``."""


class RCD:
    """Find causal arrows, and pairs that share a hidden cause, in linear non-Gaussian data.

    Parameters
    ----------
    max_explanatory_num
        The most regressors tried together (the paper's n).
    cor_alpha, ind_alpha, shapiro_alpha
        Levels of the correlation, independence and normality tests.
    MLHSICR
        Whether regressions on two or more variables minimise HSIC instead of squared error.
        ``None`` means what the chosen ``rules`` do.
    bw_method
        Kernel width: ``"mdbs"`` (median distance), ``"scott"`` or ``"silverman"``.
    independence, ind_corr
        ``"hsic"``, or ``"fcorr"`` to call a pair independent when its F-correlation is below
        ``ind_corr``.
    rules
        ``"paper"`` (Algorithm 1), ``"lingam"`` (as ``lingam.RCD``), ``"refined"`` (a fourth
        stage checks and repairs the graph) or ``"curved"`` (effects may also bend).
    knowledge
        A :class:`Knowledge`, or its text form.
    missing
        ``"raise"``, or ``"drop"`` to leave out rows with a missing value.

    Examples
    --------
    >>> from rcd_widget import RCD, example
    >>> print(RCD().fit(example("chain").data).graph_)
    A → B
    B → C
    """

    def __init__(
        self,
        max_explanatory_num: int = 2,
        cor_alpha: float = 0.01,
        ind_alpha: float = 0.01,
        shapiro_alpha: float = 0.01,
        MLHSICR: bool | None = None,
        bw_method: str = "mdbs",
        independence: str = "hsic",
        ind_corr: float = 0.5,
        *,
        rules: str = "paper",
        knowledge: Knowledge | str | None = None,
        missing: str = "raise",
    ) -> None:
        # As scikit-learn requires, arguments are kept untouched here and checked by fit.
        self.max_explanatory_num = max_explanatory_num
        self.cor_alpha = cor_alpha
        self.ind_alpha = ind_alpha
        self.shapiro_alpha = shapiro_alpha
        self.MLHSICR = MLHSICR
        self.bw_method = bw_method
        self.independence = independence
        self.ind_corr = ind_corr
        self.rules = rules
        self.knowledge = knowledge
        self.missing = missing

    _run: Run | None = None
    _evidence: SampleEvidence | None = None
    _file: str | None = None  # that the last fit read
    _skipped: Sequence[Arrow] = ()  # the questions skipped in the panel that made this model
    _asked: tuple[Arrow, ...] = ()  # the effects asked for since, which its report includes
    _exploration: Exploration | None = None  # what a panel tried and declined on the way here

    @classmethod
    def _from_run(cls, run: Run, evidence: SampleEvidence | None = None) -> RCD:
        """A fitted model around a finished run."""
        model = cls(**asdict(run.settings), knowledge=run.knowledge or None)
        model._run, model._evidence = run, evidence
        return model

    def fit(
        self,
        X: Any,
        y: None = None,
        *,
        columns: Iterable[str] | None = None,
        exclude: Iterable[str] | None = None,
        adjust_for: Iterable[str] | None = None,
        transform: Mapping[str, str | Iterable[str]] | str | Iterable[str] | None = None,
        time: str | None = None,
        unit: str | None = None,
        season: int | None = None,
        lags: int | str | None = None,
        **options: Any,
    ) -> RCD:
        """Search a table for causal arrows and confounded pairs.

        Fitting the same data again, with other settings or knowledge, reuses the tests.

        Parameters
        ----------
        X
            The table, with a column for each variable: an array, a pandas or polars frame, a list
            of records, or a file that :func:`read_table` reads. It is never changed.
        y
            Ignored. It is here for scikit-learn's pipelines.
        columns, exclude
            The columns to search, or to leave out. ``columns="usable"`` takes all that RCD can use.
        adjust_for
            Covariates to regress out of every variable first: numbers, labels or dates.
        transform
            ``"log"``, ``"log1p"`` or ``"difference"`` for all variables, or a dictionary by column.
        time, unit
            The column that orders the rows in time, and the one that says which series each is in.
            Without ``time``, the rows are taken to be in time order.
        season
            The length, in time steps, of a cycle to remove.
        lags
            How many time steps of the past to regress out, or ``"auto"``. ``graph_`` then has the
            edges within one time step, and :meth:`edge_table` has the lagged arrows too.
        **options
            ``na_values``, ``missing``, ``where``, ``exclude_rows``, ``nrows`` and ``transpose``,
            and for a file the overrides of :func:`read_table`.

        Returns
        -------
        RCD
            This model, now fitted.

        Raises
        ------
        DataError
            If the table cannot be used. A table that is usable but doubtful gives a
            :class:`DataWarning`.
        KnowledgeError
            If the knowledge is malformed, contradicts itself or names an unknown variable.

        Examples
        --------
        >>> from rcd_widget import RCD, example
        >>> data = example("chain").data
        >>> print(RCD().fit(data, exclude=["B"]).graph_)
        A → C
        """
        settings, given = self._checked_parameters()
        options.update(columns=columns, exclude=exclude, adjust_for=adjust_for, transform=transform)
        options.update(time=time, unit=unit, season=season, lags=lags)
        table = prepare(X, **{"missing": settings.missing, **options})
        if table.preparation.missing == "drop":
            settings = replace(settings, missing="drop")
        knowledge = restricted(given, table.names, table.source_columns)
        for note in knowledge.left_out[len(given.left_out) :]:
            warnings.warn(note, KnowledgeWarning, stacklevel=2)
        if self._run is not None and _same_data(self._run.table, table):
            evidence = self._shared_evidence()
        else:
            evidence = SampleEvidence(table.names, table.values)
        run = run_search(table, settings, knowledge, evidence)
        self._run, self._evidence, self._asked = run, evidence, ()
        self._exploration = None
        self._file = os.fspath(X) if isinstance(X, str | os.PathLike) else None
        for note in (*run.notes, *gaussian_gate_notes(run.trace)):
            warnings.warn(note, DataWarning, stacklevel=2)
        return self

    def _checked_parameters(self) -> tuple[Settings, Knowledge]:
        parameters = self.get_params()
        knowledge = Knowledge.coerce(parameters.pop("knowledge"))
        return Settings(**parameters), knowledge

    def _shared_evidence(self) -> SampleEvidence:
        """The tests already run on the fitted table."""
        if self._evidence is None:
            table = self.run_.table
            self._evidence = SampleEvidence(table.names, table.values)
        return self._evidence

    @property
    def run_(self) -> Run:
        """The table, settings, knowledge and trace of the last fit. Internal: it may change."""
        if self._run is None:
            raise NotFittedError("This RCD has no result yet. Call fit(data) first.")
        return self._run

    @property
    def graph_(self) -> Graph:
        """The result by name, in ``directed`` and ``confounded``."""
        return self.run_.graph

    @property
    def trace_(self) -> Trace:
        """Every step of the search."""
        return self.run_.trace

    @property
    def adjacency_matrix_(self) -> np.ndarray:
        """Coefficients as ``[effect, cause]``, with NaN both ways for a confounded pair."""
        return self.run_.adjacency_matrix()

    @property
    def curves_(self) -> dict[Arrow, Curve]:
        """For each (cause, effect) arrow that bends, its effect as a function of the cause."""
        return dict(self.run_.curves)

    @property
    def ancestors_list_(self) -> list[set[int]]:
        """For each column, the indices of its ancestors."""
        names, state = self.run_.table.names, self.run_.final_state
        return [{names.index(a) for a in state.ancestors_of(name)} for name in names]

    @property
    def feature_names_in_(self) -> np.ndarray:
        """The names of the variables that were searched, in column order."""
        return np.array(self.run_.table.names, dtype=object)

    @property
    def n_features_in_(self) -> int:
        """The number of variables that were searched."""
        return len(self.run_.table.names)

    def edge_table(self) -> pd.DataFrame:
        """List the edges of the result, and say how far the data support each.

        Returns
        -------
        pandas.DataFrame
            One row for each edge, with these columns:

            - ``source`` and ``target`` are its ends.
            - ``kind`` is ``"directed"``, ``"confounded"``, ``"lagged"``, or ``"poor fit"`` for a
              dependent pair that no edge explains.
            - ``coefficient`` is an arrow's direct effect, and ``low`` and ``high`` its interval.
            - ``standing`` says whether the edge is supported, and ``reason`` says why.
            - ``link`` and ``direction`` say what each of those two claims rests on: ``"data"``,
              ``"knowledge"`` or ``"unknown"``.
            - ``given`` is true if prior knowledge made the source an ancestor of the target.
            - ``step`` is the number, from 1, of the step that last drew the edge.
            - ``shape`` comes only with the curved rules, ``scale`` with a transform, and ``lag``
              with lags.

        Examples
        --------
        >>> from rcd_widget import RCD, example
        >>> RCD().fit(example("chain").data).edge_table()[["source", "target", "standing"]]
          source target   standing
        0      A      B  supported
        1      B      C  supported
        """
        return edge_table(self.run_)

    def effect(
        self,
        cause: str,
        outcome: str,
        *,
        n_jobs: int | None = None,
        progress: Progress | None = None,
    ) -> Effect:
        """What raising ``cause`` by 1 does to ``outcome``, for any two variables.

        The interval allows for doubt about the graph. For that, the first question repeats the
        search on resampled rows, and later ones reuse those graphs. A randomised cause needs none.
        The question is kept for :meth:`report`, until the next ``fit``.

        Parameters
        ----------
        cause, outcome
            The names of two variables.
        n_jobs
            Workers for the resamples, as in :func:`stability`. The answer does not depend on them.
        progress
            Called with (done, total) while resampling. It may raise to cancel.

        Returns
        -------
        Effect
            With ``estimate``, ``low``, ``high`` and a ``sentence``. Print it to read the answer.

        Examples
        --------
        >>> from rcd_widget import RCD, World
        >>> world = World(("treat", "score"), {("treat", "score"): 2.0})
        >>> model = RCD(knowledge="randomised: treat").fit(world.sample(1000, "uniform"))
        >>> effect = model.effect("treat", "score")
        >>> effect.method, round(effect.estimate, 1)
        ('randomised', 2.0)
        """
        effect = finish(answer(self.run_, cause, outcome, n_jobs), progress)
        self._asked = tuple(dict.fromkeys([*self._asked, (cause, outcome)]))
        return effect

    def questions(
        self, limit: int = 5, *, skip: Iterable[Iterable[str]] = ()
    ) -> list[OpenQuestion]:
        """The pairs on which your knowledge would change the graph most, the most useful first.

        Ask yourself whether ``a`` affects ``b``, or the reverse, or neither. Then add the answer
        to ``knowledge`` and fit again, since it changes which question is best next. A pair on
        whose direction the knowledge already bears is left out.

        Parameters
        ----------
        limit
            The most questions to return.
        skip
            Pairs of names that you cannot answer for, in either order.

        Returns
        -------
        list
            Each has ``a`` and ``b``, in column order, and a ``reason`` that favours no answer.
        """
        return open_questions(self.run_, limit, [*self._skipped, *skip])

    def report(
        self,
        stability: Stability | None = None,
        *,
        sweep: AlphaLevels | None = None,
        title: str = "",
        values: bool = True,
    ) -> Report:
        """The findings, with the data's preparation, the methods and code that repeats the run.

        It has a ``verdict`` on the model's fit, shows itself in a notebook, and can be written
        with ``to_html(path)``.

        Parameters
        ----------
        stability, sweep
            The results of ``stability(model)`` and ``alpha_sweep(model)``, to include them.
        title
            What the data are called. The default is the name of their file.
        values
            Whether warnings, filters and the code may quote values from the table, such as an
            outlier. Pass ``False`` to share a report on private data.

        Returns
        -------
        Report
        """
        from ..export.code import python_code  # a plain fit has no use for either
        from ..export.report import build_report

        run = self.run_
        work = build_report(
            run,
            findings_of(run),
            stability=stability,
            sweep=sweep,
            title=title or Path(self._file or "").name,
            code=python_code(run, source=self._file, values=values, asked=self._asked),
            values=values,
            asked=self._asked,
            exploration=self._exploration,
        )
        return finish(work)

    def test_table(self) -> pd.DataFrame:
        """List every statistical test of the search.

        Returns
        -------
        pandas.DataFrame
            One row for each test of each step, so a test that several steps rely on appears under
            each. ``step`` (from 1), ``stage``, ``pass``, ``subset``, ``adjusted_for`` and
            ``verdict`` describe the step. ``candidate``, ``question``, ``variable``, ``other``,
            ``p_value``, ``alpha`` and ``outcome`` describe the test.
        """
        return test_table(self.run_)

    def estimate_total_effect(self, X: Any, from_index: int, to_index: int) -> float:
        """Estimate one column's total effect on another, as lingam does.

        The effect is regressed on the cause and the cause's parents. :meth:`effect` answers in more
        cases, and gives an interval.

        Parameters
        ----------
        X
            The table to estimate from. It is prepared as the data of the last fit were.
        from_index, to_index
            The positions of the cause and of the effect among the searched columns, from 0.

        Returns
        -------
        float
            The effect. It is NaN, with a warning, if the cause is in any confounded pair.
        """
        return estimate_total_effect(self.run_, X, from_index, to_index)

    def get_error_independence_p_values(self, X: Any) -> np.ndarray:
        """Test whether the errors of the fitted equations are independent, as lingam does.

        Parameters
        ----------
        X
            The table to take the errors from. It is prepared as the data of the last fit were.

        Returns
        -------
        numpy.ndarray
            The HSIC p-value for each pair of variables. A small one speaks against the fit. The
            diagonal is 0, and a variable in any confounded pair has NaN.
        """
        return error_independence_p_values(self.run_, X)

    def bootstrap(self, X: Any, n_sampling: int) -> BootstrapResult:
        """Repeat the search on rows drawn with replacement, as lingam does.

        ``np.random.seed`` fixes the rows, and this model is left as it is. Repeated rows make HSIC
        reject independent pairs, so prefer :func:`stability` unless you need lingam's numbers.

        Parameters
        ----------
        X
            The table to draw from. It is prepared as the data of the last fit were.
        n_sampling
            The number of resamples.

        Returns
        -------
        BootstrapResult
        """
        settings, knowledge = self._checked_parameters()
        if self._run is None:
            table = prepare(X, missing=settings.missing)
        else:
            table = prepared_like(self._run.table, X, settings.missing)
        knowledge = restricted(knowledge, table.names, table.source_columns)
        return bootstrap(Problem(table, settings, knowledge), n_sampling)

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Get the arguments that this model was made with, as in scikit-learn.

        Parameters
        ----------
        deep
            Ignored, since RCD holds no other estimator.

        Returns
        -------
        dict
            Each argument of :class:`RCD`, by name.
        """
        return {name: getattr(self, name) for name in _DEFAULTS}

    def set_params(self, **parameters: Any) -> RCD:
        """Change arguments of this model, as in scikit-learn. They take effect at the next fit.

        Parameters
        ----------
        **parameters
            Any arguments of :class:`RCD`.

        Returns
        -------
        RCD
            This model.
        """
        for name in parameters:
            if name not in _DEFAULTS:
                raise ValueError(f"RCD has no parameter {name!r}. It has {', '.join(_DEFAULTS)}.")
        vars(self).update(parameters)
        return self

    def __repr__(self) -> str:
        changed = (f"{k}={v!r}" for k, v in self.get_params().items() if v != _DEFAULTS[k])
        return f"RCD({', '.join(changed)})"

    def _repr_html_(self) -> str | None:
        from .display import model_html

        return None if self._run is None else model_html(repr(self), self._run)

    def __getstate__(self) -> dict[str, Any]:
        # The cache of tests can be rebuilt from the table, and may be large.
        return {name: value for name, value in vars(self).items() if name != "_evidence"}

    def __sklearn_is_fitted__(self) -> bool:
        return self._run is not None

    def __sklearn_tags__(self) -> Any:
        # Only scikit-learn calls this, so it is installed.
        from sklearn.utils import Tags, TargetTags

        return Tags(estimator_type=None, target_tags=TargetTags(required=False))


_DEFAULTS = {name: value.default for name, value in inspect.signature(RCD).parameters.items()}


def fitted_run(model: RCD) -> Run:
    if not isinstance(model, RCD):
        raise TypeError(
            f"Expected a fitted RCD, not a {type(model).__name__}. Use RCD().fit(data)."
        )
    return model.run_


def _same_data(a: Table, b: Table) -> bool:
    return a.names == b.names and np.array_equal(a.values, b.values)
