"""R's .rds and .rda files, read without R."""

from collections import deque
from pathlib import Path
from typing import Any

import numpy as np

from pyhomals.core.errors import PyhomalsError
from pyhomals.proximities.input.dist import square
from pyhomals.rcompat.text import as_character
from pyhomals.rcompat.values import RValue, as_pandas, from_doubles, from_haven, r_value
from pyhomals.reading import r_lazy
from pyhomals.reading.request import Request, Table, chosen, opened, pieces

_STARTS = (b"RDX", b"RDA", b"X\n\0", b"A\n2\n", b"A\n3\n")


def is_r_file(path: Path) -> bool:
    with opened(path) as file:
        start = file.read(5)
    return (
        start.startswith(_STARTS)
        and (start[:1] != b"R" or start[4:] == b"\n")
        and (start[:1] != b"A" or path.suffix.lower() == ".rds")
    )


def read_r_file(request: Request) -> Table:
    import rdata

    # Read the file through once and keep nothing. That refuses one past the size limit before it
    # fills the memory.
    deque(pieces(request), 0)
    path, raw = request.path, b"".join(pieces(request))
    is_workspace = raw.startswith(b"RD")
    extension = ".rda" if is_workspace else ".rds"
    parsed = rdata.parser.parse_data(
        raw, altrep_constructor_dict=r_lazy.constructors(), extension=extension
    )
    convert = _Converter(request.encoding or parsed.extra.encoding or "utf-8")
    objects = convert.pairs(parsed.object) if is_workspace else {path.stem: parsed.object}
    tables = {
        name: table for name, each in objects.items() if (table := _as_frame(convert.value(each)))
    }
    if not tables:
        raise PyhomalsError(
            f"{path} holds no data frame, matrix or dist. In R, save one with saveRDS()."
        )
    name = chosen(list(tables), request, "tables")
    frame = as_pandas(tables[name], typed_levels=False)
    names = [as_character(each) for each in frame.columns]
    request.missing.resolve(names)
    questions = {}
    for place, (own, column) in enumerate(zip(names, tables[name].values, strict=True)):
        if texts := column.texts("label"):
            questions[own] = str(texts[0])
        if request.missing.of(own) and "haven_labelled" in column.texts("class"):
            frame.isetitem(place, from_haven(column, request.missing.test(own)).array)
        elif request.missing.of(own):
            frame.isetitem(place, request.missing.blanked(own, frame.iloc[:, place]).array)
    return Table(frame, "R", {"sheet": name} if is_workspace else {}, questions)


def _as_frame(value: RValue | None) -> RValue | None:
    if value is None or "data.frame" in value.texts("class"):
        return value
    if "dist" in value.texts("class"):
        labels = value.attributes.get("Labels")
        value = r_value(square(value.array()), {"dimnames": [labels, labels]})
    shape = value.texts("dim")
    if len(shape) != 2 or isinstance(value.values, list):
        return None
    rows, names = (
        value.attributes["dimnames"].values if "dimnames" in value.attributes else (None, None)
    )
    columns = [RValue(each) for each in value.values.reshape(shape[::-1])]
    numbered = tuple(f"V{place + 1}" for place in range(len(columns)))
    return r_value(
        columns, {"names": names or numbered, "row.names": rows or np.arange(int(shape[0])) + 1}
    )


class _Converter:
    """Makes R values of rdata's syntax tree. rdata's own conversion drops dates and equal names."""

    def __init__(self, encoding: str) -> None:
        self._encoding = encoding

    def pairs(self, node: Any) -> dict[str, Any]:
        found = {}
        while node is not None and node.info.type.name == "LIST":
            symbol = node.tag.referenced_object or node.tag
            found[self._text(symbol.value) or ""], node = node.value
        return found

    def value(self, node: Any) -> RValue | None:
        kind, values = node.info.type.name, node.value
        if kind == "VEC":
            values = [self.value(each) for each in values]
        elif kind == "STR":
            values = np.array([self._text(each) for each in values], dtype=object)
        elif kind not in ("REAL", "INT", "LGL"):
            return None
        attributes = {name: self.value(each) for name, each in self.pairs(node.attributes).items()}
        rows = attributes.get("row.names")
        if rows is not None and len(rows.values) == 2 and np.ma.is_masked(rows.values):
            # R stores the row names 1 to n as NA and -n.
            attributes["row.names"] = r_value(np.arange(abs(rows.values[1])) + 1)
        kept = {name: each for name, each in attributes.items() if each is not None}
        return from_doubles(values, kept) if kind == "REAL" else RValue(values, kept)

    def _text(self, node: Any) -> str | None:
        if node.value is None:
            return None
        latin, utf8 = (node.info.gp & bit for bit in (1 << 2, 1 << 3))
        return node.value.decode("cp1252" if latin else "utf-8" if utf8 else self._encoding)
