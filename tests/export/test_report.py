import subprocess
import sys
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pytest
from awkward import AWKWARD
from IPython.core.formatters import DisplayFormatter

from rcd_widget import RCD, World, alpha_sweep, example, stability
from rcd_widget.cli import main
from rcd_widget.engine.graph import Graph
from rcd_widget.export.annotations import result_svg
from rcd_widget.export.figure import draw_step
from rcd_widget.export.formats import FORMATS
from rcd_widget.stats.splines.basis import Curve


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.attributes, self.text, self.rows, self.code = set(), set(), "", [], ""
        self._open = ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes.update(name for name, _ in attributes)
        self._open = tag if tag in ("td", "pre") else self._open
        self.rows += [[]] * (tag == "tr")
        if tag == "td":
            self.rows[-1].append("")

    def handle_endtag(self, tag):
        self._open = "" if tag == self._open else self._open

    def handle_data(self, data):
        self.text += data
        self.code += data * (self._open == "pre")
        if self._open == "td":
            self.rows[-1][-1] += f"{data}|"

    def row(self, *start):
        return next(row for row in self.rows if [c[:-1] for c in row[: len(start)]] == [*start])


@pytest.fixture(scope="module")
def model():
    return RCD(knowledge="B -/-> A").fit(example("hidden cause").data[["C", "B", "A"]])


@pytest.fixture(scope="module")
def doubtful():
    return RCD().fit(example("chain", noise="gaussian").data)


def test_the_report_holds_each_part_and_needs_nothing_else(model, tmp_path):
    report = model.report(title="the <demo>")
    page = Page(report.to_html(tmp_path / "report.html").read_text(encoding="utf-8"))
    assert report.verdict == "good"
    for words in ("the <demo>", "Model fit: good", "500 rows", "B -/-> A", "PMLR 108", "α = 0.01"):
        assert words in page.text
    assert page.row("B → C")[1].startswith("✓ supported")
    assert page.row("B ↔ A")[2] == "–|"
    assert "svg" in page.tags and not page.tags & {"script", "link", "img"}
    assert not page.attributes & {"src", "href"}
    assert str(report).startswith("Model fit: good") and "B → C: supported." in str(report)


def test_stability_is_turned_like_the_edge_and_must_be_the_models_own(model, doubtful):
    resampled = stability(model, resamples=4)
    assert resampled.pairs[0].a == "C" and resampled.pairs[0].backward > 0
    page = Page(model.report(resampled, sweep=alpha_sweep(model)).html())
    assert page.row("B → C")[3].startswith(f"{resampled.pairs[0].backward:.0%}|")
    assert "the fewest ↔" in page.text
    with pytest.raises(ValueError, match="Run stability"):
        doubtful.report(resampled)
    with pytest.raises(ValueError, match="alpha_sweep"):
        doubtful.report(sweep=alpha_sweep(model))


def test_an_effect_that_cannot_be_identified_says_so():
    weights = {("f", "A"): 0.9, ("f", "B"): 0.8, ("A", "C"): 0.7, ("B", "C"): 0.9}
    fitted = RCD(rules="refined").fit(World(tuple("ABC"), weights, ("f",)).sample(600))
    assert Page(fitted.report().html()).row("A", "C")[2].startswith("cannot be estimated|")


def test_names_stay_text(awkward_run):
    fitted = RCD._from_run(awkward_run)
    for text in (fitted.report().html(), fitted.report()._repr_html_(), fitted._repr_html_()):
        assert "<b>x</b>" not in text
    assert all(name in Page(fitted.report().html()).text for name in AWKWARD)
    drawn = ElementTree.fromstring(fitted.graph_._repr_svg_())
    assert {"<b>x</b>", "収入"} < set(drawn.itertext())


def test_the_command_writes_a_report_whose_code_repeats_the_run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    np.exp(example("chain", noise="uniform").data).to_csv("my data.csv", index=False)
    options = ["--transform", "log", "--rules", "refined", "--resamples", "2"]
    assert main(["report", "my data.csv", "-o", "out.html", *options]) == 0
    out, err = capsys.readouterr()
    assert out == "" and "model fit: good" in err
    page = Page((tmp_path / "out.html").read_text(encoding="utf-8"))
    assert page.row("log(A) → log(B)")[3] == "100%|"
    scope = {}
    exec(page.code, scope)
    assert capsys.readouterr().out == "A → B\nB → C\n"
    assert scope["model"].rules == "refined"
    assert scope["model"].edge_table().scale[0] == "log(B) per log(A)"
    assert main(["report", "my data.csv", "-o", "my data.csv"]) == 1
    assert "The report would replace" in capsys.readouterr().err


def test_a_notebook_draws_the_model_its_graph_and_its_report(model):
    def shown(value):
        return DisplayFormatter().format(value)[0]

    assert "Model fit: good" in shown(model)["text/html"] and "<img" in shown(model)["text/html"]
    assert shown(model)["text/plain"] == repr(model)
    assert "perhaps by a hidden cause" in shown(model.graph_)["image/svg+xml"]
    assert shown(model.report()).keys() == {"text/plain", "text/html"}
    assert shown(RCD()).keys() == {"text/plain"}
    names = tuple(f"x{k}" for k in range(40))
    dense = Graph(names, frozenset((a, b) for a in names for b in names if a < b), frozenset())
    assert shown(dense).keys() == {"text/plain"}


def test_a_tentative_pair_is_never_called_a_hidden_cause(doubtful):
    run, pairs = doubtful.run_, len(doubtful.graph_.confounded)
    for texts in (
        list(ElementTree.fromstring(result_svg(run)).itertext()),
        [text.get_text() for text in draw_step(run, -1).axes[0].texts],
    ):
        assert texts.count("?") == pairs + 1  # and one in the legend
        assert {"unexplained dependence: tentative", "Model fit: poor"} < set(texts)
        assert not any("hidden" in text for text in texts)
    assert set(doubtful.edge_table().standing) == {"tentative"}


def test_a_curved_arrow_shows_its_curve_and_no_slope():
    run = RCD(rules="curved").fit(example("chain").data).run_
    bowl = Curve((-1.0, 0.0, 1.0), (1.0, 0.0, 1.0))
    fitted = RCD._from_run(replace(run, curves={("A", "B"): bowl}))
    table = fitted.edge_table()
    assert list(table["shape"]) == ["curved", "straight"]
    assert list(table.coefficient.isna()) == [True, False]
    assert Page(fitted.report().html()).row("A → B")[2] == "curved|"
    (line,) = draw_step(fitted.run_, -1).axes[0].lines
    assert line.get_ydata().argmax() in (14, 15)  # y runs downwards
    assert result_svg(fitted.run_).count("<polyline") == 1


def test_a_step_before_the_first_edge_comes_with_a_caveat(model):
    run = model.run_
    (caveat,) = FORMATS["dot"].caveats(run, 0)
    assert f"step={len(run.trace)}" in caveat
    assert FORMATS["dot"].caveats(run, len(run.trace) - 1) == FORMATS["edges"].caveats(run, 0) == []


def test_a_report_needs_no_matplotlib():
    code = (
        "import sys; from rcd_widget import RCD, example;"
        "model = RCD().fit(example('chain').data); model.report().html(); model._repr_html_();"
        "sys.exit('matplotlib' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_the_methods_give_the_preparation_and_a_coarse_column_has_one_count():
    data = np.exp(example("chain", 300).data / 4)
    generator = np.random.default_rng(0)
    data["age"], data["grade"] = generator.uniform(20, 60, 300), generator.integers(1, 6, 300)
    data["town"] = ["Oakham", "Ely", "Ely"] * 100
    steps = {"where": {"town": ["Ely"]}, "exclude": ["town"], "transform": {"A": "log"}}
    model = RCD().fit(data, adjust_for=["age"], **steps)
    page, private = (Page(model.report(values=values).html()) for values in (True, False))
    methods = page.text.partition("Methods")[2].partition("Code that")[0]
    for words in ('"town" is "Ely"', "transformed to log(A).", 'adjusted for "age"'):
        assert words in methods
    assert "Ely" not in private.text and 'adjusted for "age"' in private.text
    distinct = {row[0]: row[-1] for row in page.rows if row}
    assert (distinct["grade|"], distinct["B|"]) == ("at most 10, before adjusting|", "200|")
