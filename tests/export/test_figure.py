import subprocess
import sys
import warnings
from dataclasses import astuple, replace
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from awkward import AWKWARD
from matplotlib import font_manager
from matplotlib.patches import FancyBboxPatch, PathPatch
from needs import require

from rcd_widget import simulate
from rcd_widget.engine.picture.layout import causal_order, circle
from rcd_widget.engine.picture.routing import points_on
from rcd_widget.engine.state import replay
from rcd_widget.export.annotations import strokes_of
from rcd_widget.export.figure import draw_graph, figure_bytes

pytestmark = pytest.mark.filterwarnings("ignore:Glyph .* missing")


def state_of(names, **links):
    return replace(replay(tuple(names), frozenset(), []), **links)


def svg_texts(state, **options):
    root = ElementTree.fromstring(figure_bytes(draw_graph(state, **options), "svg"))
    return [element.text for element in root.iter("{http://www.w3.org/2000/svg}text")]


def test_names_stay_literal_whatever_matplotlib_is_set_to():
    with matplotlib.rc_context({"text.usetex": True}):
        texts = svg_texts(state_of((*AWKWARD, "bell\a", "$a$ & <b>")))
    assert set(texts) == {*"\n".join(AWKWARD).split("\n"), "bell\\x07", "$a$ & <b>"}


def test_a_long_name_is_wrapped_and_never_cut():
    name = "household_income_after_tax_and_transfers_in_1988"
    *lines, _ = svg_texts(state_of([name, "B"]))
    assert len(lines) > 1
    assert "".join(lines) == name


@pytest.mark.parametrize("installed_after_matplotlib", [False, True])
def test_an_installed_font_supplies_missing_glyphs(installed_after_matplotlib, monkeypatch):
    require(any("CJK" in path for path in font_manager.findSystemFonts()), "no CJK font is found")
    if installed_after_matplotlib:
        own = matplotlib.get_data_path()
        listed = [font for font in font_manager.fontManager.ttflist if font.fname.startswith(own)]
        monkeypatch.setattr(font_manager.fontManager, "ttflist", listed)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert figure_bytes(draw_graph(state_of(["収入", "소득"])), "png").startswith(b"\x89PNG")


def test_each_kind_of_edge_has_a_legend_entry_and_a_look_that_needs_no_colour():
    state = state_of(
        "ABCD",
        arrows=frozenset({("A", "B"), ("B", "C")}),
        undecided=frozenset({("A", "C"), ("C", "D")}),
        given=frozenset({("B", "C"), ("C", "D")}),
        confounded=frozenset({frozenset("AD")}),
        poor_fit=frozenset({frozenset("BD")}),
    )
    looks = [look for _, look in strokes_of(state)]
    assert len({astuple(replace(look, meaning="", colour="", width=1)) for look in looks}) == 6
    assert set(svg_texts(state)) == {*"ABCD", *(look.meaning for look in looks)}


@pytest.mark.parametrize("arrange", [lambda names, _: circle(names), causal_order])
def test_nodes_keep_apart_and_edges_go_round_them(arrange):
    world = simulate(rows=1, seed=2).truth
    state = state_of(world.names, arrows=world.directed, confounded=world.confounded)
    (axes,) = draw_graph(state, layout=arrange(world.names, world.directed)).axes
    boxes = [p.get_bbox().padded(-0.06) for p in axes.patches if isinstance(p, FancyBboxPatch)]
    curves = [p.get_path().vertices for p in axes.patches if isinstance(p, PathPatch)]
    shafts = np.vstack(list(map(points_on, curves)))
    assert len(boxes) == 20
    assert [box.count_overlaps(boxes) for box in boxes] == [1] * 20
    assert sum(box.count_contains(shafts) for box in boxes) == 0


@pytest.mark.parametrize("arrows", [2, 14, 40])
def test_twelve_long_names_are_whole_and_apart_on_a_page(arrows):
    world = simulate(12, 3, arrows, rows=1, seed=arrows).truth
    long = {name: f"household income {name:>3}".replace("  ", " _") for name in world.names}
    directed = frozenset((long[a], long[b]) for a, b in world.directed)
    pairs = frozenset(frozenset(map(long.get, pair)) for pair in world.confounded)
    state = state_of(tuple(long.values()), arrows=directed, confounded=pairs)
    layout = causal_order(state.names, directed, pairs)
    assert all(layout[cause][1] < layout[effect][1] for cause, effect in directed)
    figure = draw_graph(state, layout=layout)
    (axes,) = figure.axes
    boxes = [p.get_bbox() for p in axes.patches if isinstance(p, FancyBboxPatch)]
    assert [box.count_overlaps(boxes) for box in boxes] == [1] * 12
    written = " ".join(text.get_text() for text in axes.texts)
    assert all(name in written for name in state.names)
    assert figure.get_figwidth() < 12


def test_nodes_on_one_spot_still_give_a_figure_of_ordinary_size():
    state = state_of("AB", arrows=frozenset({("A", "B")}))
    assert max(draw_graph(state, layout={"A": (0, 0), "B": (0, 0)}).get_size_inches()) < 6


def test_drawing_does_not_load_pyplot():
    code = "import sys, rcd_widget.export.figure; sys.exit('matplotlib.pyplot' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_long_name_is_wrapped_between_its_words():
    *lines, _ = svg_texts(state_of(["lambdastatusupdater_AWS::Lambda::Function", "B"]))
    assert lines == ["lambdastatusupdater_", "AWS::Lambda::", "Function"]
