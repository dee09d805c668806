"""What each notebook says about its results, the folded answers included.

Each function runs in its notebook's kernel, after the last cell. ``lesson`` holds the notebook's
variables and ``text`` its prose. Steps are numbered from 1, as on screen.
"""

import json

import numpy as np

from rcd_widget import RCD, alpha_sweep, example, hsic_test, score, stability, total_effects
from rcd_widget.analysis.knowledge_check import settled_pairs
from rcd_widget.engine.history import History
from rcd_widget.engine.steps import Hypothesis, Stage, Status, Verdict
from rcd_widget.view.truth import cause_of
from rcd_widget.worlds.text import parse_world

REPEAT = {"D → A", "D → B", "A → B", "B → C"}
CHAIN = {"A → B", "B → C"}


def edges(model):
    return set(str(model.graph_).splitlines())


def step(model, number):
    """The variables, those removed from them, and the sink or else the verdict."""
    found = model.trace_[number - 1]
    return "".join(found.subset), "".join(found.common_ancestors), found.sink or found.verdict


def built(typed, rows=500, noise="cubed normal", seed=0, rules="paper"):
    """The result of Build a world."""
    world = parse_world(typed, seed)
    return RCD(rules=rules).fit(world.sample(rows, noise, seed), lags=world.lags)


def tried(lesson, text, code):
    """Run code that an exercise tells the student to type."""
    assert code in text, code
    return eval(code, vars(lesson))


def p_independent(data, cause, effect):
    x, y = data[cause], data[effect]
    return hsic_test(x, y - np.polyval(np.polyfit(x, y, 1), x))[1]


def standings(panel):
    return list(panel.knowledge_report().standing)


def blamed_steps(model, truth):
    """The steps that the Truth section links to."""
    wrong = [edge for edge in score(model, truth).edges if edge.drawn != edge.true]
    return {cause_of(edge, History(model.trace_)) + 1 for edge in wrong}


def start(lesson, text):
    assert edges(lesson.panel.model) == REPEAT


def which_way(lesson, text):
    days, bell = lesson.days, lesson.bell
    assert p_independent(days, "rain", "river") > 0.05
    assert p_independent(days, "river", "rain") < 1e-6
    assert abs(lesson.left.corr(days.river)) < 1e-9
    assert lesson.mystery.predict
    assert edges(lesson.mystery.model) == {"x1 → x0"}

    assert min(p_independent(bell, "rain", "river"), p_independent(bell, "river", "rain")) > 0.01
    assert step(lesson.panel.model, 1)[2] is Verdict.GAUSSIAN
    assert edges(lesson.panel.model) == {"rain ↔ river"}
    lesson.panel.view = "result"  # which waits for the findings
    lesson.panel.last_step()
    stage = next(part for part in lesson.panel.children if hasattr(part, "patch"))
    drawn = json.loads(stage.drawing)["edges"] + json.loads(stage.patch)["added"]
    assert "question mark" in text and drawn[-1].get("mark") == "?"

    fading = [lesson.world.sample(1000, "uniform", gaussian=share) for share in (0, 1)]
    assert [edges(RCD().fit(data)) for data in fading] == [{"rain → river"}, {"rain ↔ river"}]
    assert p_independent(fading[1], "rain", "river") > 0.01
    assert p_independent(fading[1], "river", "rain") > 0.01

    for noise in ("exponential", "laplace"):
        assert edges(built("A -> B: 1", 500, noise)) == {"A → B"}, noise

    for seed in range(3):
        assert edges(built("A -> B: 1", 100, "exponential", seed)) == {"A → B"}
    uniform = [built("A -> B: 1", 100, "uniform", seed) for seed in range(3)]
    assert not any(model.graph_.directed for model in uniform)
    assert sum(step(model, 1)[2] is Verdict.GAUSSIAN for model in uniform) >= 2

    assert days.rain.var() < days.river.var() < (100 * days.rain).var()
    rescaled = tried(lesson, text, "RCDWidget(days.assign(rain=100 * days.rain))")
    assert edges(rescaled.model) == {"rain → river"}


def the_loop(lesson, text):
    assert p_independent(lesson.versions["Raw"], "river", "meadow") < 1e-4
    assert p_independent(lesson.versions["Rain regressed out"], "river", "meadow") > 0.05

    model = lesson.panel.model
    assert {number: step(model, number) for number in (1, 3, 4, 5, 6, 7, 8, 10)} == {
        1: ("AB", "", Verdict.DEPENDENT),
        3: ("AD", "", "A"),
        4: ("BC", "", Verdict.DEPENDENT),
        5: ("BD", "", "B"),
        6: ("CD", "", "C"),
        7: ("AB", "D", "B"),
        8: ("AC", "D", "C"),
        10: ("BC", "AD", "C"),
    }
    trace = model.trace_
    loop = [one for one in trace.passes if one.stage is Stage.ANCESTORS]
    learned = [bool(trace.changes_between(one.start, one.stop)) for one in loop]
    assert [one.level for one in loop] == [1, 1, 1, 2]
    assert learned == [True, True, False, False]
    assert loop[1].start + 1 == 7

    parent_steps = [k for k, one in enumerate(trace, 1) if one.stage is Stage.PARENTS]
    assert (lesson.parents.step, len(parent_steps)) == (parent_steps[0], 6)
    assert edges(model) == REPEAT

    code = 'RCDWidget(example("repeat"), columns=["D", "A", "B", "C"])'
    reordered = tried(lesson, text, code).model
    assert [one.pass_number for one in reordered.trace_ if one.sink] == [1] * 6
    assert edges(reordered) == REPEAT

    data = example("fork").data
    fork = RCD().fit(data)
    assert abs(data.B.corr(data.C)) > 0.3
    assert step(fork, 3) == ("BC", "A", Verdict.UNCORRELATED)
    assert edges(fork) == {"A → B", "A → C"}


def hidden_causes(lesson, text):
    surveyed = RCD().fit(lesson.survey)
    assert "hours ↔ score" in edges(surveyed)
    assert surveyed.effect("hours", "score").estimate is None
    assert np.polyfit(lesson.survey.hours, lesson.survey.score, 1)[0] > 4
    effect = lesson.trial.model.effect("hours", "score")
    assert (round(2 * effect.estimate), effect.adjusted_for) == (4, ("grade",))
    assert 0 < effect.low < 2 < effect.high

    assert p_independent(lesson.days, "ice cream", "sunburn") < 1e-6
    assert p_independent(lesson.days, "sunburn", "ice cream") < 1e-6

    model = lesson.panel.model
    assert (example("hidden cause").data.corr().abs() > 0.3).all(axis=None)
    assert edges(model) == {"A ↔ B", "B → C"}
    assert step(model, 1) == ("AB", "", Verdict.DEPENDENT)
    assert step(model, 2) == ("AC", "", Verdict.DEPENDENT)
    assert step(model, 10) == ("AC", "", Verdict.NOT_CONFOUNDED)
    assert model.trace_[9].adjusted_for == ((), ("B",))

    triple, among_causes = lesson.triple.model, {"A ↔ B", "A ↔ C", "B ↔ C"}
    data, truth = example("figure 2b")
    assert (truth.weights["A", "D"], truth.weights["B", "D"]) == (0.8, 0.7)
    assert step(triple, lesson.triple.step) == step(triple, 8) == ("ABD", "", "D")
    assert [one.verdict for one in triple.trace_[:6]] == [Verdict.DEPENDENT] * 6
    assert all(candidate.mlhsicr for candidate in triple.trace_[7].candidates)
    assert edges(triple) == {"A → D", "B → D", *among_causes}
    noise = data.D - 0.8 * data.A - 0.7 * data.B
    assert all(hsic_test(data[name], noise)[1] > 0.01 for name in "ABC")

    data = example("figure 2a").data
    assert edges(RCD().fit(data)) == {"A ↔ D", "B ↔ D", "C ↔ D", *among_causes}
    assert edges(RCD(3).fit(data)) == {"A → D", "B → D", "C → D", *among_causes}

    assert edges(built("A -> B: 0.7\nA <-> B", 1000)) == {"A ↔ B"}

    fork = tried(lesson, text, 'RCDWidget(example("fork"), columns=["B", "C"])')
    chain = tried(lesson, text, 'RCDWidget(example("chain"), columns=["A", "C"])')
    assert (edges(fork.model), edges(chain.model)) == ({"B ↔ C"}, {"A → C"})


def prior_knowledge(lesson, text):
    usual = [edges(RCD().fit(example("repeat", seed=seed).data)) for seed in range(10)]
    assert usual.count(REPEAT) > 5

    panel, spoiled = lesson.panel, {"D → B", "B → C", "A ↔ B", "A ↔ D"}
    assert edges(panel.model) == spoiled
    assert step(panel.model, 3) == ("AD", "", Verdict.DEPENDENT)
    data = lesson.unlucky.data
    assert hsic_test(data.D, data.A - lesson.unlucky.truth.weights["D", "A"] * data.D)[1] > 0.01
    assert 3 in blamed_steps(panel.model, lesson.unlucky.truth)
    assert [(one.a, one.b) for one in panel.model.questions(2)] == [("A", "B"), ("A", "D")]
    panel.knowledge = "D -> A"
    assert edges(panel.model) == REPEAT
    panel.knowledge = "tiers: D < A, B, C"
    assert edges(panel.model) == spoiled
    assert len(settled_pairs(panel.model.run_)) == 1
    panel.configure(rules="refined")
    assert edges(panel.model) == REPEAT

    wrong = lesson.wrong
    assert "B → A" in edges(wrong.model)
    assert standings(wrong) == ["contradicted"]
    assert 1 in wrong.knowledge_report().steps[0]
    assert wrong.model.trace_[0].candidates[1].status is Status.BLOCKED
    wrong.knowledge = "A -> C"
    assert (edges(wrong.model), standings(wrong)) == (CHAIN, ["supported"])

    misled = lesson.misled
    assert (edges(misled.model), standings(misled)) == (CHAIN, ["undecided"])
    assert [one.verdict for one in misled.model.trace_ if one.subset == ("A", "B")][-3:] == [
        Verdict.DEPENDENT,
        Verdict.PARENT,
        Verdict.RELATED_BY_KNOWLEDGE,
    ]
    effect = total_effects(lesson.told)[0]
    assert (effect.cause, effect.effect, round(effect.estimate, 1)) == ("A", "B", 0.6)
    assert effect.caution

    code = 'RCDWidget(example("chain", noise="gaussian"), knowledge="A -> B -> C")'
    gaussian = tried(lesson, text, code)
    assert (edges(gaussian.model), standings(gaussian)) == (CHAIN, ["undecided"] * 2)
    gaussian.knowledge = "C -> B -> A"
    assert (edges(gaussian.model), standings(gaussian)) == ({"C → B", "B → A"}, ["undecided"] * 2)


def real_data(lesson, text):
    cars, model = lesson.cars, lesson.panel.model
    assert (len(lesson.everything), len(cars)) == (406, 392)
    assert (cars.year.min(), cars.year.max()) == (1970, 1982)
    bend = np.polyfit(cars.weight, cars.mpg, 2)
    left, light = cars.mpg - np.polyval(bend, cars.weight), cars.weight < cars.weight.median()
    assert bend[0] > 0
    assert left[light].std() > 1.2 * left[~light].std()
    assert left.corr(cars.year) > 0.5

    size = [("engine", "power"), ("engine", "weight"), ("power", "weight")]
    with_seconds = [(name, "seconds") for name in ("mpg", "engine", "power", "weight")]
    assert model.graph_.directed == {("weight", "mpg")}
    assert model.graph_.confounded == set(map(frozenset, size + with_seconds))
    assert all(History(model.trace_).obstacle(*pair) is Verdict.GAUSSIAN for pair in with_seconds)
    assert model.report().verdict == "poor"
    assert set(model.edge_table().query("kind == 'confounded'").standing) == {"tentative"}
    serial, skew, gaussian = model.run_.cautions
    assert 'sorted by "year"' in serial.text and not serial.remedies
    assert (skew.remedies[0].label, skew.remedies[0].arguments) == (
        "Take logs",
        {"transform": "log"},
    )
    assert gaussian.columns == ("seconds",)

    shares = stability(model, resamples=50, seed=0)  # the Result view's defaults
    assert shares.frequency("weight", "mpg").forward < 1 / 3
    assert shares.frequency("power", "mpg").confounded > 0.5
    assert all(shares.frequency(*pair).confounded >= 0.9 for pair in size)

    # Which k wins turns on a p-value within a few percent of 1e-16, so the lesson does not name it.
    sweep = alpha_sweep(lesson.swept.model)
    lenient = [point.graph.directed for point in sweep.points if 12 <= point.k <= 20]
    assert sweep.best.k >= 12
    assert frozenset.intersection(*lenient) == {("engine", "weight"), ("weight", "mpg")}
    assert any(effect == "power" for arrows in lenient for _, effect in arrows)

    both = RCD().fit(cars, transform="log", adjust_for=["year"])
    assert both.graph_.directed == {("weight", "mpg"), ("mpg", "power")}

    curved = lesson.curved.model
    light, middle, heavy = curved.curves_["weight", "mpg"]([2000, 3000, 4000])
    assert light - middle > middle - heavy > 0
    assert curved.report().verdict != "good"

    attempts = lesson.attempts
    assert (len(attempts), "good" in set(attempts.fit)) == (8, False)
    assert attempts[["weight → mpg", "mpg → weight"]].any().all()

    logged = tried(lesson, text, 'RCDWidget(cars, exclude=["year"], transform="log")')
    believable = {("engine", "weight"), ("engine", "mpg"), ("power", "mpg")}
    assert logged.model.graph_.directed == {*believable, ("mpg", "weight")}
    logged.knowledge = "mpg -/-> weight"
    assert logged.model.graph_.directed == believable
    assert "mpg ↔ weight" in edges(logged.model)
    assert standings(logged) == ["undecided"]


def repair(lesson, text):
    assert edges(lesson.paper.model) == {"A → B", "A ↔ C", "B ↔ C"}

    model = lesson.refined.model
    steps = [one for one in model.trace_ if one.stage is Stage.REPAIR]
    assert model.trace_[lesson.refined.step - 1] == steps[0]
    assert edges(model) == {"A → B", "B → C", "A ↔ C"}
    mended = next(one for one in steps if one.verdict is Verdict.HIDDEN_CAUSE_REMOVED)
    assert mended.subset == ("B", "C")
    kept = [one for one in steps if set(one.subset) == {"A", "C"}][-1]
    assert max(kept.options, key=lambda option: option.gain).hypothesis is Hypothesis.HIDDEN_CAUSE

    assert lesson.counts.refined.sum() < lesson.counts.paper.sum() / 2

    assert edges(lesson.unlucky.model) - REPEAT == {"A ↔ B", "A ↔ D"}
    lesson.unlucky.configure(rules="refined")
    assert edges(lesson.unlucky.model) == REPEAT

    assert "B ↔ C" in str(tried(lesson, text, "RCD().fit(world.sample(rows=5000)).graph_"))

    code = 'RCDWidget(example("chain", noise="gaussian"), rules="refined")'
    notes = tried(lesson, text, code).model.run_.notes
    assert any("directions cannot be identified" in note for note in notes)


def curves(lesson, text):
    paper = lesson.paper.model
    assert edges(paper) == {"crop ↔ feed", "mould ↔ slugs"}
    assert step(paper, 1) == ("feedcrop", "", Verdict.DEPENDENT)
    assert step(paper, 6) == ("slugsmould", "", Verdict.DEPENDENT)
    failed = {pair for pair, p_value in lesson.p_values.items() if p_value < 0.01}
    assert set(lesson.p_values) - failed == {("feed", "curve")}

    model = lesson.curved.model
    assert model.trace_[lesson.curved.step - 1].sink == "crop"
    assert edges(model) == {"feed → crop", "mould ↔ slugs"}
    assert lesson.effect(0) - lesson.effect(-1) > 1 > abs(lesson.effect(3) - lesson.effect(2))
    assert [effect.estimate for effect in total_effects(model)] == [None]

    assert step(lesson.hidden_bend.model, 1) == ("AB", "", Verdict.UNCORRELATED)
    lesson.hidden_bend.configure(rules="curved")
    assert edges(lesson.hidden_bend.model) == {"A → B"}

    code = 'RCDWidget(valley.sample(rows=500, noise="gaussian"), rules="curved")'
    assert edges(tried(lesson, text, code).model) == {"A → B"}

    chain, proxy = "A -> B: 1.5 wave; B -> C: 1.5 square", "hidden: F; F -> A: 5; F -> B: 1 square"
    assert chain in text
    assert proxy in text
    model = built(chain, 1000, "gaussian", rules="curved")
    assert (edges(model), model.run_.final_state.found) == (CHAIN, {("A", "B"), ("B", "C")})
    assert edges(built(proxy, 1000, "laplace", rules="curved")) == {"A → B"}


def lagged(model):
    rows = model.edge_table().query("kind == 'lagged'")
    return {(row.source, row.target, row.lag): row.standing for row in rows.itertuples()}


def time(lesson, text):
    seaside = lesson.seaside.model
    assert edges(seaside) == {"ice cream ↔ sunburn"}
    assert seaside.run_.cautions[0].remedies[0].arguments == {"season": 12}
    assert edges(tried(lesson, text, "RCDWidget(town, season=12)").model) == {"no edges"}

    assert edges(lesson.row_by_row.model) == edges(lesson.with_lags.model) == {"sales → profit"}
    assert lagged(lesson.with_lags.model).keys() == lesson.shop.lagged.keys()
    assert lesson.weeks.profit.corr(lesson.weeks.adverts.shift(2)) > 0.3
    for later, true in zip(lesson.response.response, (0, 0.56, 0.28, 0.14), strict=False):
        assert later.low < true < later.high

    short = tried(lesson, text, "RCDWidget(weeks, lags=1)").model
    assert lagged(short).keys() == {("sales", "sales", 1)}
    assert short.run_.cautions[0].remedies[0].arguments == {"lags": 2}
    loop, barometer = (
        "A -> B: 0.6 lag 1; B -> A: 0.6 lag 1",
        "hidden: F; F -> A: 2; F -> B: 2 lag 1",
    )
    assert loop in text and barometer in text
    assert lagged(built(loop, 600, "exponential")).keys() == {("A", "B", 1), ("B", "A", 1)}
    assert lagged(built(barometer, 600, "exponential")) == {("A", "B", 1): "supported"}
