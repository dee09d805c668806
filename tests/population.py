"""Exact tests on a known world, in place of tests on a sample.

Every variable and residual is a mix of independent non-Gaussian sources. Two mixes are
uncorrelated when their weights are orthogonal, and independent when they share no source.
"""

import numpy as np

from rcd_widget.engine.evidence import SinkFit
from rcd_widget.engine.knowledge import Knowledge
from rcd_widget.engine.method import Method
from rcd_widget.engine.settings import Settings
from rcd_widget.engine.trace import Trace

ZERO = 1e-9


class PopulationEvidence:
    def __init__(self, world):
        everyone = [*world.names, *world.hidden]
        direct = np.zeros((len(everyone), len(everyone)))
        for (cause, effect), weight in world.weights.items():
            direct[everyone.index(effect), everyone.index(cause)] = weight
        self.mix = dict(zip(everyone, np.linalg.inv(np.eye(len(everyone)) - direct), strict=True))

    def residual(self, variable, removed):
        return regress(self.mix[variable], [self.mix[name] for name in removed])[0]

    def normality(self, variable, removed):
        return 0.0

    def correlation(self, a, removed_a, b, removed_b):
        return float(abs(self.residual(a, removed_a) @ self.residual(b, removed_b)) < ZERO)

    def sink_fit(self, sink, others, removed, kernel, mlhsicr):
        regressors = [self.residual(name, removed) for name in others]
        left, coefficients = regress(self.residual(sink, removed), regressors)
        shared = [np.any((abs(left) > ZERO) & (abs(other) > ZERO)) for other in regressors]
        return SinkFit(tuple(coefficients), tuple(0.0 if s else 1.0 for s in shared))


def regress(target, regressors):
    if not regressors:
        return target, ()
    matrix = np.column_stack(regressors)
    coefficients = np.linalg.lstsq(matrix, target, rcond=None)[0]
    return target - matrix @ coefficients, coefficients


def trace_of(evidence, names, knowledge=None, **settings):
    constraints = Knowledge.coerce(knowledge).resolve(names)
    given = frozenset((cause, name) for name in names for cause in constraints.given[name])
    evidence.names = names
    return Trace(names, Method(evidence, Settings(**settings)).search(constraints), given)


def exact_trace(world, knowledge=None, **settings):
    return trace_of(PopulationEvidence(world), world.names, knowledge, **settings)
