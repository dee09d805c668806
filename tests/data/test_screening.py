import importlib
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from rcd_widget import RCD, DataError, DataWarning, World, read_table, simulate
from rcd_widget.cli import main
from rcd_widget.cli.preparing import spell
from rcd_widget.data.cautions import Kind, as_keywords
from rcd_widget.data.table import prepare, prepared

CHAIN = {("A", "B"), ("B", "C")}


def chain(rows=400, seed=2):
    world = World(("A", "B", "C"), dict.fromkeys(CHAIN, 0.8))
    return (world.sample(rows, "exponential", seed) + 6).round(3)


def noise(seed=0):
    return pd.DataFrame(np.random.default_rng(seed).laplace(size=(400, 3)), columns=[*"ABC"])


def with_cells(frame, rows, column, value):
    frame.loc[rows, column] = value
    return frame


def subjects(size):
    number = np.arange(400) // size
    return (noise() + 2 * noise(1).to_numpy()[number]).assign(subject=number + 1)


# The table, what is wrong with it, words that the caution must hold, and the true arrows.
DIRTY = {
    "slipped decimal": (
        with_cells(chain(), 17, "B", 61.5),
        Kind.INFLUENTIAL_ROWS,
        '"B" is 61.5 in row 18',
        CHAIN,
    ),
    "two codes": (
        with_cells(chain(), [3, 9, 40, 77], "B", [-7, -8, -7, -8]),
        Kind.MISSING_CODE,
        "-8 and -7 in 4 rows",
        CHAIN,
    ),
    "lone nines": (with_cells(chain(), 5, "A", -999), Kind.MISSING_CODE, "-999 in 1 row", CHAIN),
    "random walks": (noise().cumsum(), Kind.SERIAL, "not independent", set()),
    "walking chain": ((chain() - 6).cumsum(), Kind.SERIAL, "not independent", CHAIN),
    "trend": (chain().add(np.linspace(0, 6, 400), axis=0), Kind.TREND, "have trends", CHAIN),
    "subjects": (subjects(10), Kind.GROUPS, 'same "subject"', set()),
    "pairs": (subjects(2), Kind.GROUPS, 'same "subject"', set()),
    "skew": (np.exp(chain() - 6), Kind.SKEW, "log scale", CHAIN),
    "total": (chain().assign(D=lambda f: (f.A + f.B).round(1)), Kind.TOTAL, '"D" is almost', CHAIN),
    "summary": (
        pd.concat([chain(), chain().agg(["mean", "std"])]),
        Kind.SUMMARY_ROWS,
        "rows 401 and 402",
        CHAIN,
    ),
}


def test_the_clean_chain_is_found_with_no_caution():
    run = RCD().fit(chain()).run_
    assert (run.graph.directed, run.graph.confounded, run.notes) == (CHAIN, set(), ())


@pytest.mark.parametrize("case", DIRTY)
def test_the_first_remedy_gives_the_true_graph(case):
    frame, kind, words, arrows = DIRTY[case]
    table = prepare(frame)
    caution = table.cautions[0]
    assert caution.kind is kind
    assert words in caution.text
    assert "=" not in caution.text
    mended = prepared(frame, caution.remedies[0](table.preparation))
    assert {c.kind for c in mended.cautions} <= {Kind.DROPPED_ROWS, Kind.ADJUSTED, Kind.GAUSSIAN}
    graph = RCD().fit(mended).graph_
    assert (graph.directed, graph.confounded) == (arrows, set())


@pytest.mark.parametrize("case", [case for case in DIRTY if case != "summary"])
def test_the_remedy_works_as_it_is_worded(case, tmp_path, capsys):
    frame, path = DIRTY[case][0], tmp_path / "dirty.csv"
    frame.to_csv(path, index=False)
    with pytest.warns(DataWarning) as caught:
        table = RCD().fit(path).run_.table
    remedy = table.cautions[0].remedies[0]
    assert as_keywords(remedy.arguments) in str(caught[0].message)
    model = eval(f"RCD().fit(path, {as_keywords(remedy.arguments)})")
    assert model.run_.table.preparation == remedy(table.preparation)

    main(["fit", str(path)])
    assert spell(remedy.arguments) in capsys.readouterr().err
    assert main(["fit", str(path), *shlex.split(spell(remedy.arguments))]) == 0
    assert capsys.readouterr().out.count("→") == len(DIRTY[case][3])


def test_a_remedy_repeats_what_its_keyword_already_held():
    frame = with_cells(chain(), 17, "B", 61.5)
    (caution,) = prepare(frame, exclude_rows=[2]).cautions
    assert caution.rows == (18,)
    assert caution.advice().endswith("with exclude_rows=[2, 18].")


def test_a_ceiling_names_its_rows():
    frame = chain().assign(B=lambda f: f.B.clip(upper=7))
    (caution,) = prepare(frame).cautions
    assert (caution.kind, caution.columns) == (Kind.FLOOR_OR_CEILING, ("B",))
    assert caution.rows == tuple(np.flatnonzero(frame.B == 7) + 1)
    assert len(prepare(frame, **caution.remedies[0].arguments).values) == (frame.B < 7).sum()


def test_a_left_out_label_that_links_the_variables_is_pointed_out():
    site = np.random.default_rng(0).choice(["north", "south"], 400)
    frame = noise().add(3 * (site == "north"), axis=0).assign(site=site)
    assert prepare(frame, exclude="site").cautions[0].columns == ("site", "A", "B", "C")


SOUND = {
    "sorted by a cause": chain().sort_values("A"),
    "sorted by an effect": chain().sort_values("C", ascending=False),
    "a huge shock that travels": chain() + np.outer(np.arange(400) == 7, [60, 48, 38.4]),
    "skewed but additive": np.exp(noise() / 2).cumsum(axis=1),
    "counts": pd.DataFrame(np.random.default_rng(0).geometric(0.1, (400, 3))).cumsum(axis=1),
}


@pytest.mark.parametrize("case", SOUND)
def test_what_only_resembles_a_fault_passes(case):
    assert prepare(SOUND[case]).notes == ()


@pytest.mark.parametrize("triangle", [None, np.tril, np.triu])
@pytest.mark.parametrize("size", [3, 12])
def test_a_matrix_is_refused(size, triangle):
    square = simulate(size, 0, 2).data.cov().to_numpy()
    square = np.where(triangle(square), square, np.nan) if triangle else square
    text = "\n".join(" ".join(f"{value:.4f}" for value in row[~np.isnan(row)]) for row in square)
    for data in (square, text.encode()):
        with pytest.raises(DataError, match="needs the observations"):
            prepare(data)


def test_variables_in_rows_can_be_turned():
    content = chain().T.to_csv().encode()
    with pytest.raises(DataError, match=r"may be in rows.*transpose=True"):
        prepare(content)
    timed = chain().T.rename(columns=lambda row: row / 2).to_csv().encode()
    assert prepare(timed, transpose=True).to_frame().equals(chain())
    for table in (prepare(content, transpose=True), prepare(read_table(content, transpose=True))):
        assert table.to_frame().equals(chain())


@pytest.mark.parametrize(
    "footer",
    [
        chain().agg(["sum"]).to_csv(index=False, header=False),
        "\n" + chain().agg(["mean", "std"]).round(3).to_csv(index=False, header=False),
    ],
    ids=["sum", "mean and deviation"],
)
def test_the_reader_skips_unlabelled_summaries(footer):
    frame = read_table((chain().to_csv(index=False) + footer).encode())
    assert frame.equals(chain())
    assert "summary row" in frame.attrs["doubts"][0]


def test_a_label_like_sd_is_a_summary_only_below_another():
    text = chain(20).rename(index="s{}".format).to_csv()
    assert len(read_table(f"{text}SD,1,2,3\n".encode())) == 21
    assert len(read_table(f"{text}Mean,6,6,6\nSD,1,2,3\n".encode())) == 20


def test_a_surveys_questions_are_not_its_names():
    lines = "A,B,C\nHow long?,How far?,Age\n" + ",".join(['"{""ImportId"":""Q""}"'] * 3) + "\n"
    assert read_table((lines + chain().to_csv(index=False, header=False)).encode()).equals(chain())


@pytest.fixture
def benchmark(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2])
    return importlib.import_module("benchmarks.accuracy.checks")


def test_each_fault_is_caught_in_nine_samples_of_ten(benchmark):
    rng = np.random.default_rng(5)
    for make, kind in benchmark.FAULTS.items():
        assert sum(kind in benchmark.kinds(make(rng)) for _ in range(10)) >= 9, make.__name__


def test_the_papers_heavy_tails_seldom_draw_a_warning(benchmark):
    found = [benchmark.kinds(simulate(seed=seed).data) for seed in range(30)]
    assert sum(bool(kinds & benchmark.JUDGEMENTS) for kinds in found) <= 3
