import gc
import pickle
import warnings
import weakref
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from rcd_widget import RCD, World, example, simulate
from rcd_widget.analysis.findings import Account, assess, findings_of
from rcd_widget.analysis.reading import Reading
from rcd_widget.data.table import prepared
from rcd_widget.engine.run import Search
from rcd_widget.engine.work import finish
from rcd_widget.export.saved import SavedRun, dump_run, load_run

PLAIN = World(("A", "B"), {("A", "B"): 0.8})


def judge(data, **settings):
    run = RCD(**settings).fit(data).run_
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return findings_of(run)


def accounts(findings):
    return {f"{edge.source} {edge.sign} {edge.target}": edge.account for edge in findings.edges}


def pair(effect, rows=500, seed=0):
    cause, noise = np.random.default_rng(seed).uniform(-1, 1, (2, rows))
    return pd.DataFrame({"A": cause, "B": effect(cause, noise)})


@pytest.mark.parametrize("rules", ["paper", "lingam", "refined", "curved"])
def test_a_true_arrow_and_a_true_hidden_cause_are_supported(rules):
    model = RCD(rules=rules).fit(example("hidden cause").data)
    findings = findings_of(model.run_)
    assert accounts(findings) == {"B → C": Account.ONE_WAY, "A ↔ B": Account.SHARED_CAUSE}
    assert (findings.verdict, findings.tentative) == ("good", frozenset())
    arrow, link = findings.edges
    assert arrow.low < arrow.coefficient < arrow.high and arrow.low < 0.8 < arrow.high
    assert link.coefficient is None
    for edge in findings.edges:
        assert {edge.source, edge.target} == set(model.trace_[edge.steps[-1]].subset)


def test_an_arrow_that_least_squares_missed_is_named_and_the_refined_rules_find_it():
    samples = (PLAIN.sample(500, seed=seed) for seed in range(60))
    missed = [data for data in samples if RCD().fit(data).graph_.confounded][:3]
    assert missed
    for data in missed:
        findings = judge(data)
        (edge,), first = findings.edges, findings.suggestions[0]
        assert (edge.standing, edge.account) == ("tentative", Account.ARROW_FITS)
        assert edge.reason.startswith("A → B fits")
        assert findings.verdict == "mixed"
        assert RCD(**first.settings).fit(data).graph_.directed == {("A", "B")}


@pytest.mark.parametrize("rules", ["paper", "refined"])
@pytest.mark.parametrize(
    ("effect", "account"),
    [
        (lambda a, e: a + a * a + 0.3 * e, Account.BEND),
        (lambda a, e: a + (1.2 + a) * e, Account.UNEVEN),
        (lambda a, e: np.round(a + e), Account.COARSE),
    ],
)
def test_each_departure_from_the_model_is_named(rules, effect, account):
    findings = judge(pair(effect), rules=rules)
    assert set(accounts(findings).values()) == {account}
    assert findings.verdict == "poor"
    assert account.value in " ".join(findings.grounds)


@pytest.mark.parametrize("rules", ["paper", "refined"])
def test_gaussian_noise_supports_nothing(rules):
    for seed in range(4):
        findings = judge(PLAIN.sample(500, "gaussian", seed), rules=rules)
        assert list(accounts(findings).values()) == [Account.GAUSSIAN]
        assert findings.verdict == "poor"


def test_dependence_without_correlation_is_no_good_fit_and_the_suggestion_mends_it():
    data = pair(lambda a, e: a * a + 0.3 * e)
    findings = judge(data)
    assert (findings.edges, findings.verdict) == ((), "poor")
    assert "A with B" in " ".join(findings.grounds)
    curved = judge(data, **findings.suggestions[0].settings)
    assert (accounts(curved)["A → B"], curved.verdict) == (Account.ONE_WAY, "good")


def test_unrelated_columns_fit_well():
    findings = judge(pair(lambda a, e: e))
    assert (findings.edges, findings.verdict) == ((), "good")


def test_a_remedy_for_the_table_comes_first_and_mends_the_fit():
    data = np.exp(1.5 * example("chain", noise="uniform").data)
    run = RCD().fit(data).run_
    findings = findings_of(run)
    assert findings.verdict == "poor"
    remedy = findings.suggestions[0].remedy
    assert 'transform="log"' in findings.suggestions[0].advice()
    mended = judge(prepared(data, remedy(run.table.preparation)))
    assert mended.verdict == "good"
    assert "log(B)" in mended.edges[0].reason


def test_random_walks_share_no_cause():
    walks = np.random.default_rng(0).uniform(-1, 1, (400, 3)).cumsum(axis=0)
    findings = judge(walks)
    assert findings.edges and {edge.standing for edge in findings.edges} == {"tentative"}
    assert "not be independent" in " ".join(findings.grounds)


def test_knowledge_alone_supports_no_arrow():
    assert accounts(judge(PLAIN.sample(500, "gaussian"), knowledge="B -> A")) == {
        "B → A": Account.GIVEN
    }
    assert accounts(judge(PLAIN.sample(500), knowledge="B -> A")) == {"B → A": Account.CONTRADICTED}


@pytest.mark.parametrize("rules", ["paper", "refined", "curved"])
def test_a_link_and_its_direction_are_separate_claims(rules):
    def claims(data, knowledge=None):
        edge = judge(data, rules=rules, knowledge=knowledge).edges[0]
        return edge.link.value, edge.direction.value, edge.standing, edge.summary

    gaussian = PLAIN.sample(500, "gaussian")
    assert claims(PLAIN.sample(500, "uniform"))[:3] == ("data", "data", "supported")
    assert claims(gaussian)[::3] == ("data", "linked, direction unknown: Gaussian noise")
    told = "data", "knowledge", "tentative", "linked, direction from your knowledge"
    assert claims(gaussian, "A -> B") == told
    gaussian["A"] = gaussian.A > 0
    assert claims(gaussian.astype(float), "randomised: A")[:3] == ("data", "knowledge", "supported")


@pytest.mark.parametrize("rules", ["paper", "refined", "curved"])
def test_a_contradicted_statement_spoils_the_verdict_and_supports_no_edge(rules):
    findings = judge(example("hidden cause").data, rules=rules, knowledge="C -> B")
    assert len(findings.contradictions) == 1 and findings.verdict != "good"
    assert "No pair shows" not in " ".join(findings.grounds)
    assert not [e for e in findings.edges if "C" in (e.source, e.target) and e.account.supports]


def test_a_cause_with_a_near_copy_is_not_supported_where_the_fit_is_rough():
    data = pair(lambda a, e: a + 0.3 * (1.5 + a) * e, 1000)
    clean = PLAIN.sample(1000, "uniform", 1).set_axis(["P", "Q"], axis=1)
    assert accounts(judge(data.join(clean), rules="refined"))["A → B"] is Account.ONE_WAY
    data["copy"] = data.A + np.random.default_rng(2).uniform(-0.2, 0.2, 1000)
    doubted = accounts(judge(data.join(clean), rules="refined"))
    assert doubted["A → B"] is Account.OTHER_VARIABLES


def test_a_link_with_no_plain_correlation_is_supported_only_where_the_model_fits():
    a, *noise = np.random.default_rng(0).uniform(-1, 1, (3, 1000))
    for size, account in ((1, Account.ONE_WAY), (1 + a / 3, Account.OTHER_VARIABLES)):
        b = a + 0.5 * size * noise[0]
        data = pd.DataFrame({"A": a, "B": b, "C": b - a + 0.3 * size * noise[1]})
        findings = judge(data, rules="refined", knowledge="A -> B; B -> C")
        assert accounts(findings)["A → C"] is account
    assert any("By themselves these two are not" in edge.reason for edge in findings.edges)


def test_a_cause_with_a_dozen_values_has_a_link_and_no_supported_direction():
    rng = np.random.default_rng(0)
    dose = rng.integers(0, 12, 800)
    data = pd.DataFrame({"A": dose, "B": dose + rng.uniform(-3, 3, 800)})
    (edge,) = judge(data, rules="refined").edges
    assert (edge.account, edge.link.value) == (Account.COARSE, "data")


def test_the_edge_table_gives_both_claims():
    table = RCD(knowledge="A -> B").fit(PLAIN.sample(500, "gaussian")).edge_table()
    assert table[["link", "direction"]].to_numpy().tolist() == [["data", "knowledge"]]


def test_a_lax_alpha_buys_no_support():
    findings = judge(example("hidden cause").data[["A", "B"]], knowledge="A -> B", ind_alpha=1e-25)
    assert [(edge.sign, edge.standing) for edge in findings.edges] == [("→", "tentative")]


def test_on_the_papers_simulation_the_false_pairs_are_tentative():
    drawn, supported, real = set(), set(), set()
    for seed in range(2):
        data, truth = simulate(seed=seed)
        real |= {(seed, link) for link in truth.confounded}
        for edge in judge(data).edges:
            if edge.kind == "confounded":
                drawn.add(link := (seed, frozenset((edge.source, edge.target))))
                supported |= {link} if edge.standing == "supported" else set()
    assert drawn - real and supported <= real
    assert len(supported) >= len(drawn & real) * 2 / 3


def test_units_and_the_order_of_rows_change_no_standing():
    data = example("hidden cause").data
    changed = data[::-1] * [1e120, -3.0, 1e-120] + [0, 7, 0]
    assert accounts(judge(changed)) == accounts(judge(data))


def test_a_saved_run_and_a_pickle_are_judged_alike():
    run = RCD().fit(example("hidden cause").data).run_
    assert findings_of(load_run(dump_run(SavedRun(run))).run) == findings_of(run)
    assert findings_of(pickle.loads(pickle.dumps(run))) == findings_of(run)


def test_a_run_is_judged_once_and_only_when_asked_and_can_be_freed():
    run = RCD().fit(example("chain").data).run_
    abandoned = assess(run)
    assert next(abandoned) == (0, 3)
    abandoned.close()
    assert len(list(assess(run))) > 5
    assert list(assess(run)) == []
    with pytest.raises(ValueError, match="not finished"):
        finish(assess(Search(run.table, run.settings, run.knowledge).so_far()))
    alive = weakref.ref(run)
    del run
    gc.collect()
    assert alive() is None


def test_intervals_cover_the_slope_under_uneven_noise():
    run, covered = RCD(knowledge="A -> B").fit(PLAIN.sample(200)).run_, []
    for seed in range(400):
        data = pair(lambda a, e: 2 * a + 3 * a * a * e, 200, seed)
        other = replace(run, table=replace(run.table, values=data.to_numpy()))
        slope, _, high = Reading(other).coefficient("A", "B")
        covered.append(abs(np.polyfit(data.A, data.B, 1)[0] - 2) < high - slope)
    assert 0.92 < np.mean(covered) < 0.98


def test_the_model_fits_car_data_poorly(shared_data):
    assert judge(shared_data / "auto_mpg.txt").verdict == "poor"
