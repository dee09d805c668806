"""Excel and OpenDocument workbooks to rows of cells."""

import io
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from typing import Any
from xml.parsers import expat

from ... import limits
from ...errors import DataError
from ..phrases import listing, quote
from .cells import Row, Stored, extent, is_number
from .optional import require
from .options import Options, Remarks

_Sheet = Iterable[Sequence[object]]


def xlsx_rows(content: bytes, options: Options, remarks: Remarks) -> list[Row]:
    """The rows of one worksheet of an .xlsx file."""
    openpyxl = require("openpyxl", "Excel files")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # on styles, which we do not read
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        with closing(book):
            sheets = {}
            for sheet in sorted(book.worksheets, key=lambda sheet: sheet.sheet_state != "visible"):
                sheet.reset_dimensions()  # the declared size is often wrong, or the whole grid
                sheets[sheet.title] = sheet.iter_rows(values_only=True)
            return _choose(sheets, options, remarks)


def xls_rows(content: bytes, options: Options, remarks: Remarks) -> list[Row]:
    """The rows of one worksheet of an .xls file."""
    xlrd = require("xlrd", "old Excel (.xls) files")
    book = xlrd.open_workbook(
        file_contents=content, on_demand=True, ragged_rows=True, logfile=io.StringIO()
    )

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return None if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    def values(name: str) -> Iterator[list[object]]:
        for cells in book.sheet_by_name(name).get_rows():
            yield [value(cell) for cell in cells]

    return _choose({name: values(name) for name in book.sheet_names()}, options, remarks)


def ods_rows(content: bytes, options: Options, remarks: Remarks) -> list[Row]:
    """The rows of one sheet of an .ods file."""
    calamine = require("python_calamine", "OpenDocument spreadsheets")
    _check_repeats(content)
    book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))

    def values(name: str) -> Iterator[list[object]]:
        yield from book.get_sheet_by_name(name).to_python(skip_empty_area=False)

    return _choose({name: values(name) for name in book.sheet_names}, options, remarks)


def _check_repeats(content: bytes) -> None:
    """One element may stand for millions of cells, all of which the reader would spell out."""
    cells = rows = width = height = column = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal cells, rows, width, height, column
        if tag == "table:table":
            cells, rows, width, height = cells + width * height, 0, 0, 0
        elif tag == "table:table-row":
            rows, column = rows + int(attributes.get("table:number-rows-repeated", 1)), 0
        elif tag.endswith("table-cell"):
            column += int(attributes.get("table:number-columns-repeated", 1))
            if any(key.startswith("office:") for key in attributes):  # it is not empty
                width, height = max(width, column), rows
                limits.check_table_size(height, width)
                limits.check_unpacked_size(8 * (cells + width * height))

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    with zipfile.ZipFile(io.BytesIO(content)) as archive, archive.open("content.xml") as file:
        parser.ParseFile(file)


def _choose(sheets: Mapping[str, _Sheet], options: Options, remarks: Remarks) -> list[Row]:
    names = list(sheets)
    if options.sheet is not None:
        by_position = {str(i): name for i, name in enumerate(names)}
        by_name = {name: name for name in names}
        known = by_position if isinstance(options.sheet, int) else by_position | by_name
        if str(options.sheet) not in known:
            raise DataError(
                f"There is no sheet {quote(options.sheet)}. The sheets are {listing(names)}."
            )
        return _rows(sheets[known[str(options.sheet)]], options.skiprows)

    found = ((name, _rows(sheet, options.skiprows)) for name, sheet in sheets.items())
    fallback: list[Row] = []
    for name, rows in found:
        if _numeric_rows(rows) < 2:  # a cover sheet
            fallback = fallback or rows
            continue
        later = names[names.index(name) + 1 :]
        rivals = [other for other in later if _numeric_rows(_rows(sheets[other], 0, 100)) >= 2]
        if rivals:
            remarks.doubt(
                f"Read the sheet {quote(name)}, but there are numbers in {listing(rivals)} too. "
                f"{remarks.how_to_choose}"
            )
        elif len(names) > 1:
            remarks.note(f"Read the sheet {quote(name)}.")
        return rows
    return fallback


def _numeric_rows(rows: list[Row]) -> int:
    return sum(sum(map(is_number, row.cells)) >= 2 for row in rows[:100])


def _rows(sheet: _Sheet, skipped: int, most: int | None = None) -> list[Row]:
    rows: list[Row] = []
    width = 0
    for line, values in enumerate(sheet, start=1):
        limits.check_table_size(line - 1, 0)
        cells = [_cell(value) for value in values]
        if line > skipped and any(cells):
            rows.append(Row(line, cells[: extent(cells)]))
            width = max(width, len(rows[-1].cells))
            limits.check_table_size(len(rows), width)
        if len(rows) == most:
            break
    # A table need not start in column A.
    margin = min((next(i for i, cell in enumerate(row.cells) if cell) for row in rows), default=0)
    return [Row(line, (cells + [""] * (width - len(cells)))[margin:]) for line, cells in rows]


def _cell(value: object) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Stored(repr(value).removesuffix(".0"))
    return "" if value is None else str(value).strip()
