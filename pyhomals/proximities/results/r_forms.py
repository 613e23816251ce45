"""The forms that the fields of R's objects take here."""

from enum import Enum, auto


class Form(Enum):
    """A field that is a list in R is a list or a dict of this form."""

    PAIRS = auto()
    TABLE = auto()
    SERIES = auto()
    ARRAY = auto()
    # An array of places, counted from 1.
    POSITIONS = auto()
    COUNT = auto()
    # A number or a text.
    PLAIN = auto()


def forms(
    pairs: str = "",
    tables: str = "",
    series: str = "",
    arrays: str = "",
    positions: str = "",
    counts: str = "",
) -> dict[str, Form]:
    """By R's name of a field. Each argument has such names, joined by spaces."""
    names = {
        Form.PAIRS: pairs,
        Form.TABLE: tables,
        Form.SERIES: series,
        Form.ARRAY: arrays,
        Form.POSITIONS: positions,
        Form.COUNT: counts,
    }
    return {name: form for form, own in names.items() for name in own.split()}
