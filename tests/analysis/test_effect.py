"""One question at a time: `model.effect`, and the command that asks it."""

import json
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from drawn_models import drawn, model_showing, sample
from joblib import parallel_config

from rcd_widget import RCD, Knowledge, World, example, stability, total_effects
from rcd_widget.analysis.effects.answers import answer_among
from rcd_widget.analysis.reading import Reading
from rcd_widget.cli import main
from rcd_widget.engine.effects.estimator import Estimator
from rcd_widget.engine.graph import Graph
from rcd_widget.export.saved import SavedRun, dump_run, load_run, save_run
from rcd_widget.limits import MIN_ROWS
from rcd_widget.worlds.text import parse_world

pytestmark = pytest.mark.filterwarnings("ignore::rcd_widget.DataWarning")

CHAIN = example("chain", rows=200).data


def ask(model, cause, outcome, *others):
    """The answer if the resamples drew ``others``, each as its arrows and pairs."""
    names = model.graph_.names
    graphs = [
        Graph(names, frozenset(map(tuple, a)), frozenset(map(frozenset, p))) for a, p in others
    ]
    return answer_among(model.run_, cause, outcome, [(g, g.directed) for g in graphs])


@pytest.fixture(scope="module")
def chain():
    return RCD().fit(CHAIN)


@pytest.fixture(scope="module")
def trial():
    rng = np.random.default_rng(0)
    treat, before = rng.integers(2, size=300), rng.exponential(size=300)
    effort = 0.05 * treat + rng.exponential(size=300)
    score = 0.1 * treat + before + effort + rng.exponential(size=300)
    return pd.DataFrame({"treat": treat, "before": before, "effort": effort, "score": score})


def test_any_pair_gets_an_estimate_an_interval_and_a_sentence(chain):
    forward, backward = chain.effect("A", "C"), chain.effect("C", "A")
    assert forward.estimate == pytest.approx(np.polyfit(CHAIN.A, CHAIN.C, 1)[0])
    assert forward.sentence.startswith(f"Raising A by 1 raises C by {forward.estimate:.3g} (95%")
    assert backward.low < backward.estimate == 0 < backward.high
    assert "no path from C to A" in backward.sentence
    assert pickle.loads(pickle.dumps(forward)) == forward


def test_a_link_too_weak_to_draw_still_lies_in_the_interval():
    data = sample(AB=0.03)
    effect = ask(model_showing(data, []), "A", "B")
    assert 0 != effect.estimate == pytest.approx(np.polyfit(data.A, data.B, 1)[0])
    assert effect.low < 0.03 < effect.high


def test_the_search_is_resampled_once_for_a_model_on_any_number_of_workers(chain):
    model, calls = RCD().fit(CHAIN), []
    with pytest.raises(ZeroDivisionError):
        model.effect("A", "B", progress=lambda done, total: 1 / (3 - done))
    with parallel_config(backend="threading"):
        first = model.effect("A", "B", n_jobs=2, progress=lambda *share: calls.append(share))
    assert (calls[-1], first) == ((20, 20), chain.effect("A", "B"))
    model.effect("B", "C", progress=pytest.fail)
    assert model.fit(CHAIN * [1, 2, 1]).effect("A", "B").high == pytest.approx(2 * first.high)


def test_stability_serves_effects_too_and_both_give_one_interval(monkeypatch):
    model = RCD().fit(CHAIN)
    listed = total_effects(model, stability(model, resamples=22))[1]
    monkeypatch.setattr("rcd_widget.analysis.stability.refit_all", pytest.fail)
    effect = model.effect("A", "C")
    assert (listed.effect, listed.low, listed.high) == ("C", effect.low, effect.high)


def test_a_poor_fit_of_the_model_is_part_of_the_answer(chain):
    assert chain.effect("A", "B").caution == ""
    bent = CHAIN.assign(B=np.cbrt(CHAIN.A) + CHAIN.B / 50, C=np.cbrt(CHAIN.A) ** 2 + CHAIN.C / 50)
    model = RCD(knowledge="A -> B").fit(bent)
    assert "fits this table poorly" in model.effect("A", "B").caution


def test_the_report_answers_what_was_asked_and_can_withhold_values(trial):
    model = RCD(knowledge="randomised: treat").fit(trial.assign(treat=4321 + trial.treat))
    assert "Effects asked for" not in model.report().html()
    sentence = model.effect("treat", "score").sentence
    assert sentence in model.report().html()
    assert "print(model.effect(&quot;treat&quot;, &quot;score&quot;))" in model.report().html()
    private = model.report(values=False).html()
    assert "per unit of treat" in private and "4321" not in private
    assert "Effects asked for" not in model.fit(trial).report().html()


def test_rival_graphs_widen_the_interval_and_are_shown():
    model = model_showing(sample(AB=1), drawn(["AB"], []))
    same, reverse, hidden = (["AB"], []), (["BA"], []), ([], ["AB"])
    sure = ask(model, "A", "B", *[same] * 20)
    assert (sure.graph_doubt, sure.rivals) == (0, ())
    unsure = ask(model, "A", "B", *[same] * 13, *[reverse] * 5, *[hidden] * 2)
    assert unsure.low < 0 < sure.low < unsure.estimate == sure.estimate
    assert unsure.graph_doubt == pytest.approx(
        1 - (sure.high - sure.low) / (unsure.high - unsure.low), abs=1e-5
    )
    assert [(rival.share, rival.estimate) for rival in unsure.rivals] == [(0.25, 0), (0.1, 0)]
    assert "In 10% of the resampled graphs, a hidden cause is in the way" in str(unsure)


@pytest.mark.parametrize("rules", ["paper", "lingam", "refined", "curved"])
def test_a_randomised_cause_is_estimated_whatever_was_drawn(trial, rules):
    model = RCD(rules=rules, knowledge="randomised: treat").fit(trial)
    assert not any("treat" in arrow for arrow in model.graph_.directed)
    effect = model.effect("treat", "score", progress=pytest.fail)
    assert effect.estimate == pytest.approx(trial.groupby("treat").score.mean().diff()[1])
    assert (effect.method, effect.adjusted_for, effect.curve) == ("randomised", (), None)
    assert "group treat = 1 rather than 0" in effect.sentence
    assert "also allow no effect" in effect.sentence
    assert sum(each.cause == "treat" for each in total_effects(model)) == 3


def test_a_trial_holds_fixed_only_what_knowledge_puts_before_it(trial):
    model = RCD(knowledge="randomised: treat\ntreat -/-> before").fit(trial)
    assert model.effect("treat", "score").adjusted_for == ("before",)
    ruled_out = model.effect("treat", "before")
    assert (ruled_out.method, ruled_out.low, ruled_out.high) == ("knowledge", 0, 0)


def test_sentences_are_in_the_users_units():
    data = sample(AB=0.5)
    slope = np.polyfit(data.A, data.B, 1)[0]

    def said(table, **preparation):
        model = RCD(knowledge="randomised: A").fit(table, **preparation)
        return model.effect("A", "B").sentence

    both = said(np.exp(data), transform="log")
    assert f"Raising A by 10% raises B by {100 * (1.1**slope - 1):.3g}% (" in both
    outcome = said(data.assign(B=np.exp(-data.B)), transform={"B": "log"})
    assert f"Raising A by 1 lowers B by {-100 * np.expm1(-slope):.3g}% (" in outcome
    groups = pd.DataFrame({"A": 10 + 5 * (data.A > 0), "B": 1 * (data.B > 0)})
    points = 100 * groups.groupby("A").B.mean().diff()[15]
    expected = f"A = 15 rather than 10 raises the share with B = 1 by {points:.3g} percentage"
    assert expected in said(groups)


def test_an_instrument_is_used_and_its_assumption_named():
    edits = drawn(["ZA"], ["AB"])
    effect = ask(model_showing(sample("f", ZA=1, AB=0.5, fA=1, fB=1), edits), "A", "B")
    assert (effect.method, effect.through) == ("instrument", ("Z",))
    assert effect.low < 0.5 < effect.high < 0.7
    assert "Z affects B only through A" in effect.caution
    weak = ask(model_showing(sample("f", ZA=0.01, AB=0.5, fA=1, fB=1), edits), "A", "B")
    assert weak.estimate is None
    assert "moves it too little" in weak.reason
    # What the search draws of this world, in which Z might as well act on B directly.
    data, edits = sample("f", ZA=1, AB=0.5, fA=1, fB=1), drawn(["ZA", "ZB"], ["AB"])
    unsure = ask(model_showing(data, edits), "A", "B")
    assert unsure.estimate is None
    assert f"it is an instrument, and the effect is {effect.estimate:.3g}" in unsure.reason


def test_the_front_door_is_used_and_each_arrow_has_one_value():
    data = sample("f", AB=0.8, BC=0.5, fA=1, fC=2)
    model = model_showing(data, drawn(["AB", "BC"], ["AC"]))
    effect, edges = ask(model, "A", "C"), model.edge_table().coefficient
    assert (effect.method, effect.through) == ("front door", ("B",))
    assert effect.low < 0.4 < effect.high
    assert "A affects C only through B" in effect.caution
    assert edges[1] == ask(model, "B", "C").estimate == pytest.approx(0.5, abs=0.1)
    assert effect.estimate == pytest.approx(edges[0] * edges[1])


@pytest.mark.parametrize(
    ("weights", "edits", "truth"),
    [
        ({"ZA": 1, "AC": 0.5}, drawn(["ZA"], ["AC"]), 0.5),
        ({"AB": 0.8, "BC": 0.5}, drawn(["AB", "BC"], ["AC"]), 0.4),
    ],
)
def test_instruments_and_front_doors_cover_as_often_as_they_claim(weights, edits, truth):
    run, covered = model_showing(sample("f", fA=1, fC=1, **weights), edits).run_, []
    diagram = Reading(run).diagram
    arrows = {tuple(arrow): weight for arrow, weight in {"fA": 1, "fC": 1, **weights}.items()}
    world = World(run.table.names, arrows, ("f",))
    for seed in range(200):
        values = world.sample(300, "exponential", seed).to_numpy()
        found = Estimator(world.names, values).total(diagram, "A", "C").estimate
        covered.append(abs(found.value - truth) < found.margin)
    assert 0.91 < np.mean(covered) < 0.99


def test_an_unidentifiable_effect_names_its_obstacle_and_what_would_settle_it():
    data, edits = sample("f", fA=1, fB=1, AC=0.7, BC=0.7), drawn(["AC", "BC"], ["AB"])
    effect = ask(model_showing(data, edits), "A", "C", (["AC", "BC", "BA"], []))
    assert effect.estimate is effect.low is None
    assert "A ↔ B" in effect.reason
    assert "only the direct part" in effect.reason
    assert effect.rivals[0].estimate == pytest.approx(0.7, abs=0.1)
    assert effect.settled_by == ("A -/-> B", "randomised: A")
    for statement in effect.settled_by:
        assert ask(model_showing(data, edits, Knowledge.parse(statement)), "A", "C").estimate


@pytest.mark.parametrize("rules", ["paper", "lingam", "refined", "curved"])
def test_a_single_path_has_a_single_value(rules):
    model = RCD(rules=rules).fit(CHAIN)
    edge = model.edge_table().set_index(["source", "target"]).loc["B", "C"]
    (total,) = (effect for effect in total_effects(model) if effect.cause == "B")
    effect = ask(model, "B", "C")
    assert edge.coefficient == model.adjacency_matrix_[2, 1] == total.estimate == effect.estimate
    assert (edge.low, edge.high) == pytest.approx((effect.low, effect.high))
    assert effect.estimate == pytest.approx(np.polyfit(CHAIN.B, CHAIN.C, 1)[0])


def test_the_refined_rules_keep_an_unbiased_slope_beside_a_hidden_cause():
    world = parse_world("hidden: f; A -> B: 0.8; B -> C: 0.5; f -> A: 1; f -> C: 1")
    data = world.sample(1000)
    model = RCD(rules="refined").fit(data)
    assert str(model.graph_) == "A → B\nB → C\nA ↔ C"
    slope = model.adjacency_matrix_[world.names.index("C"), world.names.index("B")]
    assert slope == ask(model, "B", "C").estimate == pytest.approx(0.5, abs=0.1)
    assert np.polyfit(data.B, data.C, 1)[0] > 0.7


@pytest.mark.parametrize("rules", ["paper", "refined"])
def test_a_trials_arrow_is_its_difference_in_means(trial, rules):
    data = trial.assign(score=trial.score**2 + 9 * trial.treat)[["treat", "score"]]
    model = RCD(rules=rules, knowledge="randomised: treat").fit(data)
    slope = model.adjacency_matrix_[1, 0]
    assert slope == pytest.approx(model.effect("treat", "score").estimate)
    assert slope == pytest.approx(data.groupby("treat").score.mean().diff()[1])


@pytest.mark.parametrize("column", ["B", "C"])
def test_the_refined_rules_let_no_single_row_decide_a_slope(column):
    data = CHAIN[["B", "C"]].copy()
    data.loc[7, column] = 1000
    effect = ask(RCD(rules="refined", knowledge="B -> C").fit(data), "B", "C")
    rest = data.drop(7)
    assert effect.low < np.polyfit(rest.B, rest.C, 1)[0] < effect.high < effect.low + 0.3
    assert "leaves out row 8" in effect.caution


def test_the_curved_rules_answer_with_a_curve_and_a_band():
    rng = np.random.default_rng(0)
    a, noise, more = rng.uniform(-2, 2, (3, 400))
    data = pd.DataFrame({"A": a, "B": a**2 + noise / 2}).assign(C=lambda d: more - 2 * d.B)
    model = RCD(rules="curved").fit(data)
    for outcome, weight in (("B", 1), ("C", -2)):
        effect = ask(model, "A", outcome)
        band, at = effect.curve, np.array(effect.curve.at)
        truth = weight * (at**2 - band.start**2)
        assert effect.estimate is None
        assert effect.sentence.startswith("The effect is curved")
        assert np.mean((band.low <= truth) & (truth <= band.high)) > 0.85
        assert np.max(np.subtract(band.high, band.low)) < np.ptp(truth) / 3
    own, first = model.curves_["A", "B"], ask(model, "A", "B").curve
    assert first.estimate == pytest.approx(own(first.at) - own(first.start))
    doubted = ask(model, "A", "B", (["BA", "BC"], []))
    assert doubted.curve.low[0] < 0 < first.low[0]
    assert "A cannot affect B" in doubted.rivals[0].sentence
    straight = ask(model, "B", "C")
    assert np.polyfit(straight.curve.at, straight.curve.estimate, 1)[0] == pytest.approx(
        straight.estimate
    )


def test_too_few_rows_to_resample_still_give_an_answer():
    effect = RCD().fit(CHAIN[:MIN_ROWS]).effect("A", "B")
    assert "takes the graph as right" in effect.caution


def test_a_bad_question_is_refused_with_the_way_out():
    model = RCD().fit(CHAIN.assign(site="north").rename(columns={"C": "score"}), exclude=["site"])
    for question, words in {
        ("A", "scores"): 'Did you mean "score"',
        ("site", "A"): "not one of the variables",
        ("A", "A"): "Choose two",
        (0, 1): "by its name",
    }.items():
        with pytest.raises((ValueError, TypeError), match=words):
            model.effect(*question)


def test_a_saved_run_keeps_its_questions_and_its_resampled_graphs(chain):
    resampled = stability(chain, resamples=3)
    saved = SavedRun(chain.run_, stability=resampled, asked=(("C", "A"), ("A", "B")))
    loaded = load_run(dump_run(saved))
    assert loaded.asked == saved.asked
    assert total_effects(chain, loaded.stability) == total_effects(chain, resampled)
    with pytest.raises(ValueError, match="damaged"):
        load_run(dump_run(replace(saved, asked=(("A", "Q"),))))


def test_the_command_prints_the_answer(chain, tmp_path, capsys):
    CHAIN.to_csv(path := str(tmp_path / "chain.csv"), index=False)
    assert main(["effect", path, "A", "C"]) == 0
    assert capsys.readouterr().out == f"{chain.effect('A', 'C')}\n"
    assert main(["effect", path, "A", "C", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["low"] == pytest.approx(chain.effect("A", "C").low)
    assert main(["effect", path, "A", "D"]) == 1
    assert 'There is no variable "D"' in capsys.readouterr().err
    saved = save_run(SavedRun(chain.run_, asked=(("C", "A"),)), tmp_path / "chain.rcd")
    page = tmp_path / "report.html"
    assert main(["report", str(saved), "-o", str(page), "--effect", "A", "C"]) == 0
    for question in ("CA", "AC"):
        assert chain.effect(*question).sentence in page.read_text(encoding="utf-8")
