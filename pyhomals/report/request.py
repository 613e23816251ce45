"""What a report is told besides the fit: where that came from, and what to add on request."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from pyhomals.core import options
from pyhomals.core.wording import Worded
from pyhomals.interpretation.resampling import MAX_RESAMPLES
from pyhomals.results.contract import Fit
from pyhomals.tables.partitions import is_dask


@dataclass(frozen=True)
class Provenance:
    """The command knows more of this than a fit in Python does.

    Attributes
    ----------
    source : a few sentences on the data
    columns : how each column of the source was read, whether it was used or not
    others : the roles of columns that are no variables, such as the weights
    warnings : those that are no findings
    code : by language, what repeats the fit, or the reason why nothing does
    scores : the objects, or the first part of them
    """

    title: str
    scores: pd.DataFrame
    code: Mapping[str, str | Exception]
    warnings: Sequence[str]
    questions: Mapping[Any, str]
    source: str = ""
    columns: Mapping[Hashable, str] = field(default_factory=dict)
    others: Mapping[Hashable, str] = field(default_factory=dict)
    in_command: bool = False


class Extras(NamedTuple):
    rotate: str | None
    bootstrap: int
    seed: int


def checked_extras(rotate: Any, bootstrap: Any, seed: Any) -> Extras:
    return Extras(
        None if rotate is None else options.one_of("rotate", rotate, ["varimax", "promax"]),
        options.whole_number(Worded("bootstrap", "--bootstrap"), bootstrap, 2, MAX_RESAMPLES)
        if bootstrap != 0
        else 0,
        options.whole_number("seed", seed, 0),
    )


def of_python(fit: Fit) -> Provenance:
    origin, scores = fit._origin, fit.object_points()
    lazy = is_dask(scores)
    first: Any = scores.partitions[0].compute() if lazy else scores
    unknown = ValueError("This fit does not hold its call: it is an older one, or came from R.")
    return Provenance(
        f"Report of {origin.function or 'a fit'}",
        first.set_axis(first.index.to_flat_index().rename("object")),
        {"Python": f"import pyhomals as ph\n\n{origin.code}" if origin.code else unknown},
        origin.warnings,
        origin.questions,
        "The data was read in parts. The scores are those of the first, and plots show a sample."
        if lazy
        else f"The fit has {len(scores):,} objects.",
    )
