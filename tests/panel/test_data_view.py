import numpy as np
import pytest
from controls import control, on_screen, press, upload

from rcd_widget import RCD, DataError, KnowledgeError, RCDWidget, example, read_table

CHAIN = {("A", "B"), ("B", "C")}


def chain(**columns):
    return (example("chain").data + 9).assign(**columns)


def test_the_panel_takes_the_keywords_of_fit(tmp_path):
    data = chain(site=["north", "south"] * 250, spare=np.arange(500.0) % 7)
    data.loc[3, "A"] = -99
    data.to_csv(tmp_path / "t.csv", sep="|", index=False)
    steps = {"exclude": ["spare"], "adjust_for": ["site"], "transform": {"B": "log"}}
    steps |= {"na_values": [-99], "missing": "drop", "sep": "|"}
    panel = RCDWidget(tmp_path / "t.csv", **steps)
    assert list(panel.model.trace_) == list(RCD().fit(tmp_path / "t.csv", **steps).trace_)
    scope = {}
    exec(panel.to_code(), scope)
    assert list(scope["model"].trace_) == list(panel.model.trace_)
    loaded = RCDWidget.load(panel.save(tmp_path / "run.rcd"))
    loaded.show("data")
    assert "log(B)" in on_screen(loaded)
    with pytest.raises(DataError, match='Did you mean "spare"'):
        RCDWidget(data, exclude=["sprae"])


def test_a_few_gaps_cost_rows_and_not_a_column():
    data = chain()
    data.loc[5, "B"] = np.nan
    panel = RCDWidget(data)
    assert panel.model.graph_.directed == CHAIN
    assert "Dropped 1 of 500 rows" in on_screen(panel)


def test_knowledge_outlives_a_column_that_is_left_out():
    panel = RCDWidget(chain(), knowledge="A -> B -> C", view="data")
    press(panel, "B", checked=False)
    control(panel, "Run RCD on the ticked columns").click()
    assert panel.model.knowledge.to_text() == "A -> C\n"
    panel.show("knowledge")
    assert "not searched" in on_screen(panel)
    assert control(panel, "What you know").value == "A -> B -> C"
    with pytest.raises(KnowledgeError, match="Z"):
        panel.knowledge = "A -> Z"


def test_a_table_that_cannot_run_offers_its_remedy():
    panel = RCDWidget(chain().T.reset_index(), knowledge="A -> B")
    with pytest.raises(DataError):
        _ = panel.model
    press(panel, "Swap rows and columns")
    assert panel.model.graph_.directed == CHAIN
    assert panel.knowledge.to_text() == "A -> B\n"


def test_ticks_keep_the_order_of_the_columns_and_can_be_undone():
    panel = RCDWidget(example("eight variables", 100).data, view="data")
    press(panel, "Tick none")
    assert "Tick at least two columns" in on_screen(panel)
    for name in "DAH":
        press(panel, name, checked=True)
    control(panel, "Undo").click()
    assert panel.model.graph_.names == ("A", "D")
    control(panel, "Redo").click()
    assert panel.model.graph_.names == ("A", "D", "H")


def test_every_awkward_file_opens_or_says_why_not(shared_data):
    for path in sorted((shared_data / "awkward").iterdir()):
        panel = RCDWidget(view="data")
        upload(panel, "Upload a table", path.name, path.read_bytes())
        shown = on_screen(panel)
        assert "unexpected" not in shown, path.name
        try:
            rows = len(read_table(path))
        except DataError:
            assert '"error"' in shown
        else:
            assert f"{rows:,} row" in shown
        panel.close()


def test_the_header_describes_the_table_on_show_and_not_the_last_run():
    panel = RCDWidget(view="result")
    assert panel.step == 1  # which waits for the search and its findings
    picker, content = control(panel, "Data set"), chain().head(300).to_csv(index=False).encode()
    assert "model fit" in on_screen(panel)
    panel.show("data")
    upload(panel, "Upload a table", "mine.csv", content)
    assert picker.label == "mine.csv" and "mine.csv · not run yet" in on_screen(panel)
    assert "model fit" not in on_screen(panel) and "500 rows" not in on_screen(panel)
    picker.value = "repeat"
    assert "500 rows" in on_screen(panel) and "mine.csv" not in on_screen(panel)

    upload(panel, "Upload a table", "mine.csv", content)
    panel.view = "result"
    assert len(panel.model.edge_table()) == 2
    panel.show("data")
    assert picker.label == "mine.csv" and "model fit" in on_screen(panel)
    press(panel, "B", checked=False)
    assert "changes are not run yet" in on_screen(panel) and "model fit" not in on_screen(panel)
    control(panel, "Undo").click()
    assert "300 rows · 3 variables" in on_screen(panel) and "model fit" in on_screen(panel)
