"""Excel and OpenDocument workbooks. A sheet is read as the CSV file that it would be saved as."""

import zipfile
from datetime import datetime, time
from typing import Any

from pyhomals.core import options
from pyhomals.core.errors import PyhomalsError, listing, suggestion
from pyhomals.reading.grid import Row, table_of
from pyhomals.reading.request import Request, Table, check_size, reader


def read_workbook(request: Request) -> Table:
    calamine, path = reader("python_calamine", "Excel"), request.path
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            check_size(path, sum(member.file_size for member in archive.infolist()))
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
    for line, cells in enumerate(sheet.to_python(), start=(sheet.start or (0, 0))[0] + 1):
        if any(map(str.strip, texts := [_text(cell, request.decimal or ".") for cell in cells])):
            rows.append((line, texts))
    frame, settings = table_of(rows, request, ",")
    return Table(frame, "Excel", {"sheet": name, **settings})


def chosen(names: list[str], request: Request, what: str) -> str:
    """The one that `sheet` names or counts to, from 1; without it, the only one."""
    sheet = request.sheet
    if sheet is None and len(names) == 1:
        return names[0]
    if sheet is None:
        raise PyhomalsError(
            f"{request.path} has {len(names)} {what} ({listing(names)}). Choose one with sheet=."
        )
    if str(sheet) in names and not options.is_whole(sheet):
        return str(sheet)
    if str(sheet).isdecimal() and 1 <= int(sheet) <= len(names):
        return names[int(sheet) - 1]
    raise PyhomalsError(
        f"sheet={sheet!r} is not among the {what} of {request.path}, which are {listing(names)}, "
        f"counted from 1.{suggestion(sheet, names)}"
    )


def _text(cell: Any, decimal: str) -> str:
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell).replace(".", decimal)
    if isinstance(cell, datetime) and cell.time() == time():
        return cell.date().isoformat()
    return str(cell)
