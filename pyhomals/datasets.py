"""The example datasets of the R packages, as R's ``data()`` gives them."""

import json
from functools import cache
from pathlib import Path
from typing import Any, Literal, overload

import pandas as pd

from pyhomals.core.errors import PyhomalsError, suggestion

__all__ = ["catalogue", "load", "names"]

_NUMERIC_TYPES = {"integer": "int64", "double": "float64"}


def _folder() -> Path:
    # A wheel carries the checkout's top-level datasets/ inside the package.
    package = Path(__file__).parent
    return package / "_data" if (package / "_data").is_dir() else package.parent / "datasets"


@cache
def _entries() -> dict[str, Any]:
    return json.loads((_folder() / "catalogue.json").read_text(encoding="utf-8"))


def names() -> list[str]:
    """The names that `load` accepts.

    Returns
    -------
    list of str

    References
    ----------
    The manual's page "Datasets".

    Examples
    --------
    >>> "galo" in names()
    True
    """
    return list(_entries())


def catalogue() -> pd.DataFrame:
    """The title, credit and source of each dataset.

    Returns
    -------
    DataFrame

    References
    ----------
    The manual's page "Datasets".

    Examples
    --------
    >>> catalogue().loc["galo", "credit"]
    'Peschar (1975), School, Milieu, Beroep'
    """
    return pd.DataFrame.from_dict(_entries(), orient="index").drop(columns=["columns", "parts"])


@overload
def load(name: Literal["perception"]) -> list[pd.DataFrame]: ...  # type: ignore[overload-overlap]


@overload
def load(name: Literal["helm", "EW_eng", "EW.eng"]) -> dict[str, pd.DataFrame]: ...  # type: ignore[overload-overlap]


@overload
def load(name: str) -> pd.DataFrame: ...


def load(name: str) -> Any:
    """A fresh copy of a dataset, with R's column types, factor levels and row names.

    Parameters
    ----------
    name : str
        One of `names`.

    Returns
    -------
    DataFrame
        Or where R has a list of tables, a list or a dict of them.

    References
    ----------
    The manual's page "Datasets".

    Examples
    --------
    >>> galo = load("galo")
    >>> galo.shape
    (1290, 5)
    >>> list(galo["advice"].cat.categories)
    ['Agr', 'Ext', 'Gen', 'Grls', 'Man', 'None', 'Uni']
    """
    key = str(name).replace(".", "_")
    if key not in _entries():
        raise PyhomalsError(
            f"There is no dataset {name!r}.{suggestion(key, names())} "
            f"The datasets are: {', '.join(names())}."
        )
    kinds, parts = _entries()[key]["columns"], _entries()[key].get("parts")
    if isinstance(parts, int):
        return [_table(f"{key}-{number + 1}", kinds) for number in range(parts)]
    return {part: _table(f"{key}-{part}", kinds) for part in parts} if parts else _table(key, kinds)


def _table(file: str, kinds: Any) -> pd.DataFrame:
    text = pd.read_csv(_folder() / f"{file}.csv", dtype=str, keep_default_na=False, na_values=[""])
    text = text.set_index(text.columns[0]).rename_axis(None)
    if isinstance(kinds, str):
        values = text.to_numpy(object, na_value="nan").astype(_NUMERIC_TYPES[kinds])
        return pd.DataFrame(values, text.index, text.columns)
    types = {
        column: pd.CategoricalDtype(kind) if isinstance(kind, list) else _NUMERIC_TYPES[kind]
        for column, kind in kinds.items()
    }
    return text.astype(types)
