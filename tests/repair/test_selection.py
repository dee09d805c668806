"""Stepwise selection works from products alone, so it is held to fits on the rows."""

import numpy as np
import pytest

from rcd_widget.engine.repair.selection import Selection

ROWS = 200


def centred(values):
    return values - values.mean(axis=-1, keepdims=True)


@pytest.mark.parametrize("width", [1, 3])
@pytest.mark.parametrize("held", [0, 2])
def test_each_gain_is_that_of_least_squares_with_and_without_the_cause(width, held):
    rng = np.random.default_rng(0)
    values = centred(rng.normal(size=(5, 5)) @ rng.exponential(size=(5, ROWS)))
    terms = centred(np.stack([values, np.abs(values), np.sin(values)], axis=1)[:, :width])
    others = rng.normal(size=(held, ROWS)) + values[:held]
    selection = Selection(terms, 5.0, np.zeros(width), lambda _: others)

    def log_likelihood(causes):
        design = np.vstack([np.ones(ROWS), others, *terms[sorted(causes)]]).T
        return -ROWS / 2 * np.log(np.linalg.lstsq(design, terms[4, 0], rcond=None)[1][0])

    for parents in (frozenset(), frozenset({0, 2})):
        expected = [log_likelihood(parents | {c}) - log_likelihood(parents - {c}) for c in range(4)]
        assert selection.gains(4, parents, None)[:4] == pytest.approx(expected, abs=1e-4)


def test_it_drops_and_adds_parents_within_what_is_allowed_and_required():
    a, b, c, d, noise = np.random.default_rng(1).normal(size=(5, ROWS))
    terms = centred(np.array([a, b, c, d, a + b + noise]))[:, None]
    selection = Selection(terms, 5.0, np.zeros(1), lambda _: np.empty((0, ROWS)))
    assert selection.parents(4, {2}, {0, 1, 2, 3}, frozenset(), None) == {0, 1}
    assert selection.parents(4, {1}, {0, 2}, frozenset({3}), None) == {0, 3}


def test_one_far_value_does_not_hide_a_parent():
    a, b, noise = np.random.default_rng(2).normal(size=(3, ROWS))
    values = np.array([a, b, a + noise])
    values[0, 7] = 1e4
    terms = centred(values / values.std(axis=1, keepdims=True))[:, None]
    selection = Selection(terms, 5.0, np.zeros(1), lambda _: np.empty((0, ROWS)))
    assert selection.parents(2, set(), {0, 1}, frozenset(), None) == {0}
