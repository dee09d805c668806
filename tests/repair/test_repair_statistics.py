"""The estimates that the repair rests on, against values known in closed form."""

import numpy as np
import pytest
from scipy import stats

from rcd_widget.stats.likelihood import mixture
from rcd_widget.stats.likelihood.adaptive import log_likelihood, regress
from rcd_widget.stats.likelihood.flaws import flaw_gain
from rcd_widget.stats.likelihood.pair_model import (
    COMPONENTS,
    SLOPE,
    Joint,
    Noise,
    PairModel,
    first_shape,
)
from rcd_widget.stats.likelihood.ranks import signature
from rcd_widget.stats.likelihood.shared_cause import shared_cause_evidence
from rcd_widget.worlds.world import NOISES


@pytest.mark.parametrize("law", [stats.norm(3, 2), stats.uniform(), stats.expon(), stats.t(3)])
def test_the_log_likelihood_is_close_to_the_true_one(law):
    values = law.rvs(3000, random_state=0)
    assert log_likelihood(values) / 3000 == pytest.approx(law.logpdf(values).mean(), abs=0.03)


@pytest.mark.parametrize("noise", ["cubed normal", "exponential", "uniform"])
def test_the_regression_is_more_precise_than_least_squares(noise):
    ours, theirs = [], []
    for seed in range(40):
        x, y = NOISES[noise](np.random.default_rng(seed), (2, 300))
        ours.append(regress(np.array([np.ones(300), x]), y).coefficients[1])
        theirs.append(np.polyfit(x, y, 1)[0])
    assert np.linalg.norm(ours) < 0.7 * np.linalg.norm(theirs)


@pytest.mark.parametrize("flaw", ["none", "bend", "uneven"])
def test_a_flaw_gains_about_what_the_true_model_does(flaw):
    rng = np.random.default_rng(0)
    x, noise = rng.uniform(-1.7, 1.7, 1000), rng.normal(0, 0.3, 1000)
    sizes = np.exp(0.6 * x) if flaw == "uneven" else np.ones(1000)
    y = x + 0.2 * x * x * (flaw == "bend") + sizes * noise
    design = np.array([np.ones(1000), x])
    line = regress(design, y)
    true_gain = log_likelihood(noise) - np.log(sizes).sum() - line.log_likelihood
    gain = flaw_gain(design, y, line)
    assert true_gain - 25 < gain <= max(true_gain, 0)
    assert (gain > 50) == (flaw != "none")


@pytest.mark.parametrize("joint", Joint)
@pytest.mark.parametrize("noise", Noise)
def test_every_model_is_a_density(joint, noise):
    model = PairModel(joint, noise, (1, -1, 1))
    size = len(model.geometry) + 3 * COMPONENTS
    quadratics = model.quadratics(np.random.default_rng(0).normal(0, 0.2, (1, size)))[0]
    axis, step = np.linspace(-12, 12, 121, retstep=True)
    grid = mixture.powers(*np.reshape(np.meshgrid(axis, axis), (2, -1)))
    assert np.exp(quadratics.T @ grid).sum() * step**2 == pytest.approx(1, abs=1e-3)


def test_gaussian_sources_give_the_gaussian_density():
    points = np.random.default_rng(0).normal(size=(2, 20))
    model = PairModel(Joint.SHARED, Noise.GAUSSIAN)
    quadratics = model.quadratics(np.zeros((1, len(model.geometry) + 3 * COMPONENTS)))[0]
    expected = stats.multivariate_normal([0, 0], [[1, 0.5], [0.5, 1]]).logpdf(points.T).sum()
    ours = mixture.log_likelihood(quadratics, mixture.powers(*points))
    assert ours == pytest.approx(expected, abs=0.02)


def test_a_fit_finds_the_slope_and_its_standard_error():
    rng = np.random.default_rng(0)
    x, noise = rng.uniform(-1, 1, 1000) * 3**0.5, rng.normal(size=1000)
    model = PairModel(Joint.ARROW, Noise.GAUSSIAN)
    start = np.append(np.zeros(len(model.geometry)), first_shape(x))
    prior = mixture.Prior(start, np.full(len(start), 0.1))
    fit = mixture.maximise(model.quadratics, mixture.powers(x, 0.7 * x + noise), start, prior)
    slope = model.geometry.index(SLOPE)
    assert fit.point[slope] == pytest.approx(np.polyfit(x, 0.7 * x + noise, 1)[0], abs=0.02)
    assert fit.variances[slope] ** 0.5 == pytest.approx(1000**-0.5, rel=0.3)


@pytest.mark.parametrize("noise", ["cubed normal", "exponential", "uniform"])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_evidence_is_for_a_shared_cause_and_against_either_arrow(noise, sign):
    a, b, shared = NOISES[noise](np.random.default_rng(0), (3, 1500))
    assert shared_cause_evidence(a + 0.8 * shared, b + sign * 0.8 * shared) > 10
    assert shared_cause_evidence(a, b + sign * 0.5 * a) < -10
    assert shared_cause_evidence(b + sign * 0.5 * a, a) < -10


@pytest.mark.parametrize("uneven", [0, 0.3])
def test_two_noisy_sensors_show_their_cause_and_one_exact_sensor_does_not(uneven):
    rng = np.random.default_rng(0)
    cause = rng.uniform(-1.7, 1.7, 1000)
    a, b = cause + rng.normal(0, 0.6, (2, 1000)) * (1 + uneven * cause)
    assert shared_cause_evidence(a, b) > 5
    assert shared_cause_evidence(cause, b) < -10


def test_a_hidden_cause_is_found_beside_a_direct_effect():
    a, b, shared = NOISES["exponential"](np.random.default_rng(0), (3, 1000))
    x = a + shared
    assert shared_cause_evidence(x, b + shared - 2 * x, linked=True) > 10
    assert shared_cause_evidence(x, b - 2 * x, linked=True) < 0


def test_signatures_of_independent_variables_meet_as_chi_squared():
    draws = np.random.default_rng(0).standard_cauchy((400, 2, 200))
    totals = [200 * ((signature(x) @ signature(y).T) ** 2).sum() for x, y in draws]
    assert stats.kstest(totals, stats.chi2(9).cdf).pvalue > 0.01
