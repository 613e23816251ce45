"""R's lazy vectors, which a file holds as a recipe and not as their values.

rdata expands them too, but it turns NA into the text "nan" and cuts a falling sequence short.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from pyhomals.rcompat.text import as_character

# R's NA is the NaN that has this number in the low half of its bits.
_MARK_OF_NA = 1954


def constructors() -> dict[bytes, Any]:
    """By R's name for each kind, the function that expands it."""
    from rdata.parser import DEFAULT_ALTREP_MAP

    return {
        **DEFAULT_ALTREP_MAP,
        b"deferred_string": _texts_of_numbers,
        b"compact_intseq": _sequence,
        b"wrap_list": DEFAULT_ALTREP_MAP[b"wrap_real"],
    }


def _sequence(state: Any) -> tuple[Any, Any]:
    """What ``5:1`` makes."""
    from rdata.parser import RObjectType

    count, first, step = (int(each) for each in state.value)
    values = first + step * np.arange(count)
    return _header(state, RObjectType.INT), values.astype(np.int32)


def _texts_of_numbers(state: Any) -> tuple[Any, Any]:
    """What ``as.character(numbers)`` makes. The state also has R's option scipen at that time."""
    from rdata.parser import RObjectType

    numbers, scipen = state.value[0].value, int(np.ravel(state.value[1].value)[0])
    values = np.ma.getdata(numbers)
    missing = np.ma.getmaskarray(numbers)
    if values.dtype.kind == "f":
        low_bits = values.astype(float).view(np.uint64) % 2**32
        missing = missing | (np.isnan(values) & (low_bits == _MARK_OF_NA))
    empty = replace(
        state, info=_header(state, RObjectType.CHAR), value=None, attributes=None, tag=None
    )
    nodes = [
        empty if is_missing else replace(empty, value=_text(number, scipen).encode())
        for number, is_missing in zip(values.tolist(), missing.tolist(), strict=True)
    ]
    return _header(state, RObjectType.STR), nodes


def _text(number: float, scipen: int) -> str:
    if not np.isfinite(number):
        return {np.inf: "Inf", -np.inf: "-Inf"}.get(number, "NaN")
    if scipen == 0 or isinstance(number, int):
        return as_character(number)
    # R writes an exponent only where that saves more than `scipen` characters.
    rounded = float(f"{number:.15g}")
    fixed = np.format_float_positional(rounded, trim="-")
    scientific = np.format_float_scientific(rounded, trim="-", exp_digits=2)
    return fixed if len(fixed) <= len(scientific) + scipen else scientific


def _header(state: Any, kind: Any) -> Any:
    return replace(state.info, type=kind, object=False, attributes=False, tag=False, gp=0)
