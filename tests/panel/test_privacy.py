"""No value or label of a row goes where its owner cannot see it, or has asked it not to."""

import base64
import gzip
import html
import io
import re
import zipfile

import numpy as np
import pytest
from controls import act, control, stage

from rcd_widget import RCD, RCDWidget, World
from rcd_widget.cli.command import main
from rcd_widget.data.table import prepare
from rcd_widget.export.saved import SavedRun, dump_run
from rcd_widget.panel import record
from rcd_widget.panel.drawn import Blocks

pytestmark = pytest.mark.filterwarnings("ignore::rcd_widget.DataWarning")

SECRETS = re.compile("Quill|reactive|Ashgrove|Brindle|4321|8642|7777|5555|31\\.4159")
STEPS = {"columns": "usable", "where": {"ward": ["Ashgrove"]}, "na_values": {"A": [5555]}}


@pytest.fixture
def clinic(tmp_path):
    """A file that draws every warning that can quote a cell."""
    frame = World(("A", "B", "C"), {("A", "B"): 0.8, ("B", "C"): 0.8}).sample(300, "uniform", 1)
    frame["A"] = np.minimum(frame.A - frame.A.quantile(0.9), 0) + 31.4159
    frame.loc[17, "B"] = 4321
    frame.loc[40:50, "C"] = 7777
    frame["patient"] = [f"Quill {i}" for i in range(300)]
    frame["result"], frame["ward"], frame["clinic"] = "reactive", "Ashgrove", 8642
    path = tmp_path / "clinic.csv"
    path.write_text(frame.to_csv(index=False) + "Brindle,1\n")
    return path


def recorded(panel, monkeypatch):
    shown = []
    monkeypatch.setattr(record, "display", lambda bundle, **_: shown.append(bundle))
    monkeypatch.setattr(record, "update_display", lambda bundle, **_: shown.append(bundle))
    next(f for f in vars(panel).values() if isinstance(f, record.RecordOutput)).display()
    return re.sub(r'src="[^"]*"|rcd-record-\w+', "", str(shown))


def test_the_hidden_record_names_the_doubts_but_quotes_no_cell(clinic, monkeypatch):
    panel = RCDWidget(clinic, **STEPS)
    assert len(set(SECRETS.findall(" ".join(panel.model.run_.notes)))) >= 4
    kept = recorded(panel, monkeypatch)
    assert not SECRETS.findall(kept)
    assert "Warnings" in kept and "patient" in kept and "meets a condition" in kept


def test_the_hidden_record_quotes_no_error(clinic, monkeypatch):
    kept = recorded(RCDWidget(clinic, exclude=["A", "B"]), monkeypatch)
    assert "No result" in kept
    assert not SECRETS.findall(kept)


def test_a_saved_run_quotes_nothing_from_columns_that_were_left_out(clinic):
    run = RCD().fit(clinic, columns="usable").run_
    with zipfile.ZipFile(io.BytesIO(dump_run(SavedRun(run)))) as archive:
        assert not re.search(
            "Quill|reactive|Ashgrove|always 8642", archive.read("run.json").decode()
        )


def test_dropping_a_pile_puts_no_rows_value_into_kept_work_or_code(clinic):
    table = prepare(clinic, columns=["A", "B"])
    pile = next(caution for caution in table.cautions if "piles up" in caution.text)
    where = pile.remedies[0].arguments["where"]
    assert where["A"]["max"] not in table.values
    below = table.values[:, 0] < table.values[:, 0].max()
    assert len(prepare(clinic, columns=["A", "B"], where=where).values) == below.sum()


def quoted_in(page):
    return set(SECRETS.findall(html.unescape(re.sub("(?s)<svg.*</svg>", "", page))))


def test_a_report_can_leave_values_out(clinic):
    model = RCD().fit(clinic, **STEPS)
    assert {"4321", "7777", "5555", "Ashgrove", "Brindle"} <= quoted_in(model.report().html())
    report = model.report(values=False)
    assert not quoted_in(report.html() + repr(report))
    assert 'where={"ward": ...}' in html.unescape(report.html())


def test_the_command_can_leave_values_out(clinic, tmp_path, capsys):
    out = tmp_path / "report.html"
    arguments = ["report", str(clinic), "-o", str(out), "--usable", "--na-values=5555"]
    assert main(arguments) == 0 and quoted_in(out.read_text())
    assert "--no-values" in capsys.readouterr().err
    assert main([*arguments, "--no-values"]) == 0 and not quoted_in(out.read_text())


def test_the_panel_can_leave_values_out(clinic, monkeypatch):
    pages = []
    monkeypatch.setattr(Blocks, "download", lambda _, name, mime, page: pages.append(page.decode()))
    panel = RCDWidget(clinic, **STEPS)
    assert panel.model.run_.notes  # which also waits for the search
    panel.show("export")
    for wanted in (True, False):
        control(panel, "Include quoted values").value = wanted
        control(panel, "Download a report").click()
        while stage(panel).pulse:
            act(panel, type="nudge", index=stage(panel).pulse)
        assert bool(quoted_in(pages.pop())) == wanted


def test_a_page_without_points_quotes_no_cell(clinic, tmp_path):
    page = RCDWidget(clinic, **STEPS).to_html(tmp_path / "run.html", points=False).read_text()
    packed = gzip.decompress(base64.b64decode(re.search(r"H4sI[\w+/=]+", page)[0])).decode()
    assert "far out of line" in packed
    assert not re.search(r"Brindle|Ashgrove|is 4321|holds 7777", packed)
