"""Excel and OpenDocument workbooks. A sheet is read as the CSV file that it would be saved as."""

import zipfile
from dataclasses import replace
from datetime import datetime, time
from typing import Any

from pyhomals.reading.columns import Row
from pyhomals.reading.grid import table_of
from pyhomals.reading.headers import rows_needed
from pyhomals.reading.matrices import matrix_of
from pyhomals.reading.request import Request, Table, check_size, chosen


def read_workbook(request: Request) -> Table:
    import python_calamine as calamine

    path = request.file
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            check_size(request.path, sum(member.file_size for member in archive.infolist()))
    with path.open("rb") as file:
        book = calamine.CalamineWorkbook.from_filelike(file)
    names = [each.name for each in book.sheets_metadata]
    if request.sheet is None:
        shown = [
            each.name
            for each in book.sheets_metadata
            if each.visible == calamine.SheetVisibleEnum.Visible
            and each.typ == calamine.SheetTypeEnum.WorkSheet
        ]
        sheets = {name: book.get_sheet_by_name(name) for name in shown}
        # A sheet of one row or one column holds notes, if another holds a table.
        tables = [name for name, each in sheets.items() if min(each.height, each.width) > 1]
        names = tables or [name for name, each in sheets.items() if each.height] or names[:1]
    name = chosen(names, request, "sheets")
    sheet = book.get_sheet_by_name(name)
    rows: list[Row] = []
    for line, cells in enumerate(_unmerged(sheet), start=(sheet.start or (0, 0))[0] + 1):
        texts = [_text(cell, request.decimal or ".") for cell in cells]
        if any(map(str.strip, texts)):
            rows.append(Row(line, line, texts))
    if request.matrix:
        table = matrix_of(rows, replace(request, decimal=request.decimal or "."))
        return replace(table, settings={"sheet": name, **table.settings})
    count = rows_needed(request)
    table = table_of(rows[:count], lambda shape: shape.of_rows(rows[count:]), request, ",")
    return replace(table, settings={"sheet": name, **table.settings})


def _unmerged(sheet: Any) -> list[list[Any]]:
    """Every cell of a merged range has its value, but for a title or note alone in its row."""
    cells, (top, left) = sheet.to_python(), sheet.start or (0, 0)
    for (first, start), (last, end) in sheet.merged_cell_ranges or ():
        if 0 <= first - top < len(cells) and 0 <= start - left < len(own := cells[first - top]):
            alone = end > start and sum(cell != "" for cell in own) == 1
            for row in () if alone else cells[first - top : last - top + 1]:
                span = slice(start - left, end - left + 1)
                row[span] = [own[start - left]] * len(row[span])
    return cells


def _text(cell: Any, decimal: str) -> str:
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell).replace(".", decimal)
    if isinstance(cell, datetime) and cell.time() == time():
        return cell.date().isoformat()
    return str(cell)
