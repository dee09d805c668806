import base64
import json

import numpy as np
import pytest

from rcd_widget import RCD, DataWarning, example, hsic_test, simulate
from rcd_widget.analysis.compare import compare, matching_index
from rcd_widget.analysis.knowledge_check import standings_of
from rcd_widget.engine.picture.layout import causal_order, circle
from rcd_widget.engine.residuals import Residuals
from rcd_widget.engine.sinks import SinkTests
from rcd_widget.engine.steps import Question, Verdict
from rcd_widget.engine.work import finish
from rcd_widget.export.page import build_page
from rcd_widget.view.blocks import plain_text
from rcd_widget.view.frames import Frames
from rcd_widget.view.truth import truth_blocks
from rcd_widget.view.words import figure


def frames_of(data, **settings):
    return Frames(RCD(**settings).fit(data).run_)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"rules": "lingam", "MLHSICR": True},
        {"rules": "refined"},
        {"independence": "fcorr"},
        {"ind_alpha": 1e-25, "shapiro_alpha": 1, "knowledge": "x0 -> x1\nx2 -/-> x3"},
        {"ind_alpha": 0, "cor_alpha": 0},
    ],
)
@pytest.mark.parametrize("noise", ["cubed normal", "uniform"])
def test_any_run_can_be_shown_without_computing_a_test(settings, noise, monkeypatch):
    data, truth = simulate(5, 1, 6, 150, noise=noise, seed=2)
    run = RCD(**settings).fit(data).run_
    for owner, test in (
        (Residuals, "normalities"),
        (Residuals, "correlations"),
        (SinkTests, "fit"),
    ):
        monkeypatch.setattr(owner, test, None)
    frames = Frames(run)
    for index in range(len(run.trace)):
        frame = json.loads(json.dumps(frames.frame(index, predict=True), allow_nan=False))
        assert frame["sentence"].endswith(".")
        assert frame["line"] < len(frames.outline["lines"][frame["stage"]])
    drawn = {
        (e["from"], e["to"])
        for e in frames.drawing_before(index + 1)["edges"]
        if e["kind"] == "arrow"
    }
    assert drawn == run.graph.directed
    assert truth_blocks(frames, truth, circle(truth.names))
    assert all("step" in plain_text(frames.why("x0", b)["blocks"]) for b in truth.names[1:])


def test_a_dot_is_in_the_shaded_zone_exactly_when_the_answer_is_yes():
    frames = frames_of(example("eight variables", 300).data)
    seen = set()
    for index in range(len(frames.run.trace)):
        for gate in frames.frame(index)["gates"]:
            in_cards = [item["row"] for c in gate["cards"] for item in c["items"] if "row" in item]
            for row in gate["rows"] + in_cards:
                if "at" in row and row["at"] != row["alphaAt"]:
                    shaded = (row["at"] > row["alphaAt"]) == row["yesAbove"]
                    assert shaded == (row["outcome"] == "yes")
                    seen.add((row["yesAbove"], shaded))
    assert len(seen) == 4


def test_a_p_value_near_alpha_gets_the_digits_to_tell_them_apart():
    assert figure(0.010004, 0.01) == "0.010004"
    assert figure(0.0234, 0.01) == "0.023"
    assert figure(3.14e-20, 0.01) == "3.1e-20"


def test_a_test_that_was_not_run_shows_as_not_run():
    gates = frames_of(example("chain", noise="gaussian").data).frame(0)["gates"]
    assert [row["text"] for row in gates[1]["rows"]] == ["not run"]
    assert all(card["note"].startswith("Not run") for card in gates[2]["cards"])


def test_the_plotted_residual_is_the_one_that_was_tested():
    frames = frames_of(example("repeat", 90).data)
    index, step = next(
        (i, s) for i, s in enumerate(frames.run.trace) if s.common_ancestors and s.sink
    )
    card = frames.frame(index)["gates"][2]["cards"][step.subset.index(step.sink)]
    x, y = (np.frombuffer(base64.b64decode(card["items"][0]["plot"][k]), "<u2") for k in "xy")
    tested = next(
        t
        for t in step.all_tests()
        if t.question is Question.INDEPENDENT and t.variables[0] == step.sink
    )
    assert hsic_test(x, y)[1] == pytest.approx(tested.p_value, rel=0.02)


def test_a_frame_is_small_at_any_number_of_rows():
    assert len(json.dumps(frames_of(example("chain", 20_000).data).frame(0))) < 10_000


def test_a_confounded_pair_that_only_the_normality_test_made_is_explained():
    with pytest.warns(DataWarning, match='Shapiro-Wilk test blocked "A ↔ B"'):
        frames = frames_of(example("chain", noise="gaussian").data)
    index = next(i for i, s in enumerate(frames.run.trace) if s.verdict is Verdict.CONFOUNDED)
    assert "too Gaussian" in frames.frame(index)["sentence"]
    assert "Shapiro-Wilk" in plain_text(frames.why("A", "B")["blocks"])


def test_a_confounded_pair_that_only_knowledge_made_is_explained():
    frames = frames_of(example("chain").data, knowledge="A -/-> B")
    assert "your knowledge rules out the arrow" in plain_text(frames.why("A", "B")["blocks"])


def test_each_pass_says_what_becomes_of_l():
    frames = frames_of(example("repeat").data)
    ends = [p.stop - 1 for p in frames.run.trace.passes if p.level]
    said = [plain_text(frames.frame(end)["summary"]["blocks"]) for end in ends]
    for words, expected in zip(said, ["resets", "resets", "grows to 2", "loop ends"], strict=True):
        assert expected in words


@pytest.mark.parametrize(
    ("name", "statement", "standing"),
    [
        ("chain", "A -> C", "supported"),
        ("chain", "C -> B", "contradicted"),
        ("chain", "C -/-> A", "supported"),
        ("chain", "A -/-> C", "contradicted"),
        ("chain", "tiers: A < B, C", "supported"),
        ("chain", "tiers: C < A, B", "contradicted"),
        ("collider", "A -> B", "undecided"),
        ("collider", "A -/-> B", "undecided"),
        ("hidden cause", "A -> B", "undecided"),
    ],
)
def test_the_data_answer_each_statement(name, statement, standing):
    frames = frames_of(example(name).data, knowledge=statement)
    (finding,) = standings_of(frames.run)
    assert finding.standing.value == standing
    assert finding.steps


def test_two_runs_part_where_one_learns_something_else():
    data = example("chain").data
    before, after = (RCD(knowledge=said).fit(data).trace_ for said in (None, "A -> B\nB -/-> C"))
    difference = compare(before, after)
    assert ("B", "C") in [(edge.a, edge.b) for edge in difference.turned]
    assert after[difference.parting].verdict is Verdict.KNOWLEDGE_BLOCKED
    assert compare(before, before).parting is None
    for index, step in enumerate(before):
        match = after[matching_index(before, index, after)]
        assert match.stage is step.stage
        assert match.subset == step.subset or not step.level


def test_causal_order_puts_causes_above_effects_and_survives_a_cycle():
    truth = simulate(seed=0).truth
    layout = causal_order(truth.names, truth.directed)
    assert all(layout[cause][1] < layout[effect][1] for cause, effect in truth.directed)
    assert len(set(layout.values())) == 20
    assert set(causal_order("ABC", [("A", "B"), ("B", "C"), ("C", "A")])) == set("ABC")


def test_pages_stay_within_their_sizes():
    small = RCD().fit(example("eight variables").data).run_
    assert len(finish(build_page(small, points=False))) < len(finish(build_page(small))) < 1e6
    assert len(finish(build_page(RCD().fit(simulate(seed=0).data).run_))) < 10e6
