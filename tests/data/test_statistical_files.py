"""Files from R, SPSS and SAS that are valid but unusual, and tables inside archives."""

import io
import struct
import zipfile

import numpy as np
import pandas as pd
import pyreadstat
import pytest
import rdata

from rcd_widget import DataError, limits, read_table
from rcd_widget.data.table import prepare

ROWS = 40
A, B = np.random.default_rng(0).uniform(size=(2, ROWS))
FRAME = pd.DataFrame({"A": A, "B": B})
CSV = FRAME.to_csv(index=False)
NA = -(2**31)


def ints(*numbers):
    return struct.pack(f">{len(numbers)}i", *numbers)


def string(text):
    content = text.encode() if isinstance(text, str) else text
    return ints(9, -1) if text is None else ints(9, len(content)) + content


def r(values, cls=None, **attributes):
    """A vector as R serialises it. A tuple is a list of vectors that are serialised already."""
    if isinstance(values, tuple):
        kind, body = 19, b"".join(values)
    elif isinstance(values, list):
        kind, body = 16, b"".join(map(string, values))
    else:
        kind = 13 if values.dtype == np.int32 else 14
        body = values.astype(values.dtype.newbyteorder(">")).tobytes()
    attributes |= {"class": r(cls)} if cls else {}
    pairs = b"".join(ints(0x402, 1) + string(key) + value for key, value in attributes.items())
    flags = kind | bool(cls) << 8 | bool(pairs) << 9
    return ints(flags, len(values)) + body + (pairs and pairs + ints(254))


def whole(*numbers):
    return np.array(numbers, dtype=np.int32)


def data_frame(*columns, rows=ROWS):
    names, cells = zip(*columns, strict=True)
    return r(cells, ["data.frame"], names=r(list(names)), **{"row.names": r(whole(NA, -rows))})


def rds(content):
    return b"X\n" + ints(2, 0x40300, 0x20300) + content


def beside(column, name="odd"):
    """The frame that is read from a table of A, B and this column."""
    frame = read_table(rds(data_frame(("A", r(A)), (name, column), ("B", r(B)))))
    assert np.array_equal(frame[["A", "B"]].iloc[:, [0, -1]], FRAME)
    return frame


def test_64_bit_integers_are_read_as_such():
    numbers = np.arange(-20, 20) * 19_505_972_885
    numbers[3] = np.iinfo(np.int64).min
    column = beside(r(numbers, ["integer64"])).odd
    assert column.isna().tolist() == [i == 3 for i in range(ROWS)]
    assert column.dropna().tolist() == np.delete(numbers, 3).tolist()


def test_a_repeated_name_is_refused_and_overwrites_nothing():
    content = rds(data_frame(("A", r(A)), ("A", r(A * B)), ("B", r(B))))
    assert read_table(content).shape == (ROWS, 3)
    with pytest.raises(DataError, match='"A" has a repeated name'):
        prepare(content)


def test_values_that_haven_declares_missing_are_missing():
    codes = {"na_values": r(np.array([0.0])), "na_range": r(np.array([38.0, np.inf]))}
    frame = beside(r(np.arange(40.0), ["haven_labelled_spss", "haven_labelled"], **codes))
    assert np.flatnonzero(frame.odd.isna()).tolist() == [0, 38, 39]
    assert '"odd"' in frame.attrs["notes"][0]


STAMPS = np.r_[np.inf, 1e18, np.full(ROWS - 2, 86_400.0)]
SECOND_DAY = pd.Timestamp("1970-01-02")


@pytest.mark.parametrize(
    ("column", "first", "last"),
    [
        (r(STAMPS, ["POSIXct", "POSIXt"]), None, SECOND_DAY),
        (r(whole(NA, *[1] * 39), ["IDate", "Date"]), None, SECOND_DAY),
        (r(A, dim=r(whole(ROWS, 1)), **{"scaled:center": r(np.ones(1))}), A[0], A[-1]),
        (r(A, ["ts"], tsp=r(np.array([2000, 2009.75, 4]))), A[0], A[-1]),
        (r(whole(2, *[1] * 39), ["factor"], levels=r(["low", None])), None, "low"),
        (r([None, *[b"caf\xe9"] * 39]), None, "café"),
    ],
    ids=["infinite time", "missing date", "scale", "ts", "NA level", "Latin-1"],
)
def test_an_unusual_r_column_is_read(column, first, last):
    cells = beside(column).odd
    assert pd.isna(cells.iloc[0]) if first is None else cells.iloc[0] == first
    assert cells.iloc[-1] == last


def test_series_and_inner_tables_give_a_column_each():
    shape = {"dim": r(whole(ROWS, 2)), "dimnames": r((ints(254), r(["A", "B"])))}
    series = r(np.r_[A, B], ["mts", "ts", "matrix"], tsp=r(np.array([1.0, ROWS, 1])), **shape)
    assert np.array_equal(read_table(rds(series))[["A", "B"]], FRAME)
    for inner in (series, data_frame(("A", r(A)), ("B", r(B)))):
        assert np.array_equal(beside(inner)[["odd.A", "odd.B"]], FRAME)


def test_an_r_column_that_cannot_be_read_costs_only_itself():
    frame = beside(r((r(A), r(B)), ["POSIXlt", "POSIXt"]))
    assert list(frame) == ["A", "B"] and '"odd"' in frame.attrs["doubts"][0]


def test_too_many_strings_are_refused_before_they_are_parsed(monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 2000)
    # These numbers have the bytes with which a long vector of strings begins.
    assert len(beside(r(whole(*[16, 3000, 9, 4] * 10)))) == ROWS
    monkeypatch.setattr(rdata.parser, "parse_data", None)
    with pytest.raises(DataError, match="limit of 2,000 rows"):
        read_table(rds(data_frame(("name", r(["a"] * 3000)), rows=3000)))


@pytest.mark.parametrize("write", [pyreadstat.write_sav, pyreadstat.write_xport])
@pytest.mark.parametrize("encoding", [None, "latin-1", "Latin_1", "windows-1252"])
def test_latin_1_text_in_spss_and_sas_files(write, encoding, tmp_path):
    write(FRAME.assign(place="cafXs"), path := tmp_path / "table")
    frame = read_table(path.read_bytes().replace(b"cafXs", b"caf\xe9s"), encoding=encoding)
    assert set(frame.place) == {"cafés"} and np.allclose(frame[["A", "B"]], FRAME)


def test_a_date_out_of_range_does_not_cost_an_spss_file(tmp_path):
    path = tmp_path / "table.sav"
    pyreadstat.write_sav(FRAME.assign(day=1e15), path, variable_format={"day": "DATE11"})
    frame = read_table(path)
    assert np.allclose(frame[["A", "B"]], FRAME) and "out of range" in frame.attrs["doubts"][0]


@pytest.mark.parametrize(("version", "lost"), [(8, 160), (5, 100)])
def test_a_transport_file_that_is_cut_short_is_warned_of(version, lost, tmp_path):
    pyreadstat.write_xport(FRAME, path := tmp_path / "table.xpt", file_format_version=version)
    assert not read_table(path).attrs["doubts"]
    assert "cut short" in read_table(path.read_bytes()[:-lost]).attrs["doubts"][0]


def zipped(**members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(name.replace("_", "."), content)
    return buffer.getvalue()


def test_a_member_that_does_not_exist_is_refused():
    with pytest.raises(DataError, match=r'no file "wave3\.csv".*"wave1\.csv"'):
        read_table(zipped(wave1_csv=CSV, wave2_txt="x"), sheet="wave3.csv")


def test_a_codebook_is_not_read_in_place_of_the_data():
    archive = zipped(data_txt=CSV, codebook_csv="name,meaning\nA,dose\nB,response\n")
    assert np.allclose(read_table(archive), FRAME)
    with pytest.raises(DataError, match="several files"):
        read_table(zipped(data_txt=CSV, codebook_csv="name,least,most\nA,0,1\nB,0,1\n"))
    assert np.allclose(read_table(zipped(data_csv=CSV, README="Version 2, 2024\nBy us\n")), FRAME)


def test_the_advised_sheet_opens_a_workbook_or_workspace_in_an_archive(tmp_path):
    with pd.ExcelWriter(book := io.BytesIO()) as writer:
        FRAME.to_excel(writer, sheet_name="one", index=False)
        (2 * FRAME).to_excel(writer, sheet_name="two", index=False)
    rdata.write_rda(path := tmp_path / "work", {"one": FRAME, "two": 2 * FRAME})
    archive = zipped(book_xlsx=book.getvalue(), work_RData=path.read_bytes(), other_csv=CSV)
    for member in ("book.xlsx", "work.RData"):
        first = read_table(archive, sheet=member)
        assert np.allclose(first, FRAME) and f'sheet="{member}/..."' in first.attrs["doubts"][0]
        assert np.allclose(read_table(archive, sheet=f"{member}/two"), 2 * FRAME)
    assert np.allclose(read_table(zipped(book_xlsx=book.getvalue()), sheet="two"), 2 * FRAME)
