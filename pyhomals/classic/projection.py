"""The scores of new rows: the mean of their categories' contributions, as in equation (7b)."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import scipy

from pyhomals.classic.fields import HomalsFields
from pyhomals.core.arrays import Floats
from pyhomals.results.base import dimension_labels
from pyhomals.tables.coding import Variable
from pyhomals.tables.indicator import Indicator
from pyhomals.tables.matching import Answers, Rule, match, new_frame, warn_of_empty_rows
from pyhomals.tables.missing import LABEL, with_missing_category
from pyhomals.tables.partitions import first_rows


@dataclass(frozen=True)
class Scoring:
    """X = G C / M^power, with M a row's number of answered sets. It holds nothing of the rows."""

    variables: list[Variable]
    rules: list[Rule]
    coefficients: list[Floats]
    sets: list[list[int]]
    power: int
    names: list[Hashable]
    missing_category: bool

    def scores(self, data: Any, unseen: str, warn_of_empty: bool = True) -> pd.DataFrame:
        frame = new_frame(data, self.names, [variable.name for variable in self.variables])
        if self.missing_category:
            frame = with_missing_category(frame, self.variables)
        answers = match(frame, self.variables, self.rules, unseen)
        ndim = self.coefficients[0].shape[1]
        if self.missing_category:
            answers = list(map(_unseen_as_missing, answers, self.variables))
        sums, answered = np.zeros((len(frame), ndim)), np.zeros((len(frame), 1))
        for places in self.sets:
            whole = np.logical_and.reduce([answers[place].known for place in places])[:, None]
            sums += whole * sum(answers[place].values(self.coefficients[place]) for place in places)
            answered += whole
        if warn_of_empty:
            warn_of_empty_rows(frame.index[answered[:, 0] == 0], len(frame))
        scores = sums / np.where(answered, answered, np.nan) ** self.power
        return pd.DataFrame(scores, frame.index, dimension_labels(ndim))

    def lazily(self, data: Any, unseen: str) -> Any:
        """The scores of a Dask DataFrame, as one."""
        new_frame(first_rows(data), self.names, [variable.name for variable in self.variables])
        return data.map_partitions(self.of_part, unseen, meta=self.of_part(data._meta, unseen))

    def of_part(self, part: pd.DataFrame, unseen: str) -> pd.DataFrame:
        if len(part):
            return self.scores(part, unseen, warn_of_empty=False)
        return pd.DataFrame(
            None, part.index, dimension_labels(self.coefficients[0].shape[1]), float
        )


def _unseen_as_missing(answers: Answers, variable: Variable) -> Answers:
    texts = variable.texts()
    if LABEL not in texts:
        return answers
    unseen, code = answers.lower < 0, texts.index(LABEL)
    lower, upper = (np.where(unseen, code, each) for each in (answers.lower, answers.upper))
    return Answers(answers.variable, lower, upper, answers.shares)


def scoring_of(fit: HomalsFields) -> Scoring:
    places = [place for place, active in enumerate(fit.active) if active]
    variables = [fit._variables[place] for place in places]
    numbers = {variable.name: number for number, variable in enumerate(variables)}
    sets = [[numbers[name] for name in names if name in numbers] for names in fit.sets]
    sets = [members for members in sets if members]
    # R divides by M twice. That is kept only where it shaped the fit.
    power = 1 if fit.exact else 2
    coefficients = fit._coefficients or _recovered(fit, variables, sets, power)
    if power == 2 and not any(variable.has_missing() for variable in variables):
        coefficients, power = [each / len(sets) for each in coefficients], 1
    rules = [_rule(fit.level.iloc[at], fit.rank_vec.iloc[at], fit.exact) for at in places]
    bare = [variable.at_rows(slice(0)) for variable in variables]
    return Scoring(
        bare, rules, coefficients, sets, power, list(fit.catscores), fit.missing == "category"
    )


def _rule(level: str, rank: int, exact: bool) -> Rule:
    if level == "nominal":
        return "unseen"
    return "line" if (level, rank, exact) == ("numerical", 1, True) else "between"


def _recovered(
    fit: HomalsFields, variables: list[Variable], sets: list[list[int]], power: int
) -> list[Floats]:
    """C for a fit that did not keep it: a mix of the quantifications, and the least correction."""
    indicator, scores = Indicator.of(variables), fit._coordinates(fit.objscores)
    answered = sum(variables[places[0]].codes >= 0 for places in sets) * np.ones(len(scores))
    target = np.nan_to_num(scores) * answered[:, None] ** power
    points = np.vstack([fit._coordinates(fit.catscores[variable.name]) for variable in variables])
    found = points @ np.linalg.lstsq(indicator.expand(points), target, rcond=None)[0]
    scales = indicator.counts(None)[:, None] ** -0.5
    operator = scipy.sparse.linalg.LinearOperator(
        (len(scores), len(found)),
        lambda v: indicator.expand(scales * v.reshape(-1, 1)),
        lambda v: scales * indicator.collect(v.reshape(-1, 1)),
        dtype=float,
    )
    for dimension, residuals in enumerate((target - indicator.expand(found)).T):
        if np.linalg.norm(residuals) > 1e-12 * np.linalg.norm(target):
            correction = scipy.sparse.linalg.lsqr(operator, residuals, atol=1e-12, btol=1e-9)[0]
            found[:, dimension] += scales[:, 0] * correction
    return [found[block] for block in indicator.blocks]
