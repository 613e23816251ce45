"""Findings on the dimensions: what carries one, where that is not the bulk of the answers."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy import sparse

from pyhomals.core.arrays import Ints
from pyhomals.core.errors import amount, listing
from pyhomals.findings.evidence import Evidence, UsedVariable
from pyhomals.findings.finding import Finding, omitting
from pyhomals.findings.rows import FEW, MOST, OUTLYING, SAMPLE_ROWS, ScoredRows, gaps_in
from pyhomals.findings.spelling import Answers

# A category is to blame if this share of its rows stands out.
_TELLING = 2 / 3
# Groups that share no answer give every variable a fit of 1. R's iteration can stop well short of
# that, so a fit that is only high is looked into too.
_PERFECT, _HIGH = 0.995, 0.9
# A rare category's points cancel others if their squares are this many times those of the sum.
_CANCELLED = 2
# Below this eigenvalue, a dimension is little more than one variable, and gaps add nothing to it.
_SHARED = 1.5
_MOST_ROWS_NAMED = 20
_MOST_CATEGORIES = 500
_MERGE_OR_OMIT = "Merge such an answer with another, or fit without those rows"


def examined(evidence: Evidence, of_columns: Sequence[Finding]) -> list[Finding]:
    """`of_columns` are the findings so far. What they explain is not found again."""
    if not evidence.active:
        return []
    blamed = {
        name for each in of_columns for name in each.variables if each.kind != "accidental order"
    }
    if not evidence.in_memory:
        return _in_parts(evidence, blamed)
    rows = ScoredRows(evidence)
    causes = _Causes()
    for dimension in range(rows.ndim):
        _find_cause(rows, dimension, rows.outlying(dimension), blamed, causes)
    # A few rows can also carry a direction between the dimensions, and show on none of them.
    if not (causes.any_carried or causes.gaps) and rows.with_their_direction():
        few = rows.outlying(rows.ndim)
        if few is not None:
            _find_cause(rows, rows.ndim, few, blamed, causes)

    found = [causes.groups] if causes.groups else []
    if causes.gaps:
        found.append(_of_gaps(evidence, causes.gaps))
    has_rare_answers = any(rare for _, rare in causes.few.values())
    if causes.few and (has_rare_answers or not blamed):
        found.append(_of_few_rows(rows, causes.few))
    return found or _of_coefficients(rows, blamed)


@dataclass
class _Causes:
    """What was found to carry the dimensions so far.

    Attributes
    ----------
    groups : the finding of groups that share no answer
    gaps : by the name of a dimension, how missing answers carry it
    few : by dimension, the few rows that carry it, and the codes of their rare answers by variable
    any_carried : whether a few rows carry any dimension, whatever the cause
    """

    groups: Finding | None = None
    gaps: dict[str, str] = field(default_factory=dict)
    few: dict[int, tuple[Ints, dict[Hashable, Ints]]] = field(default_factory=dict)
    any_carried: bool = False


def _find_cause(
    rows: ScoredRows, dimension: int, few: Ints | None, blamed: set[Hashable], causes: _Causes
) -> None:
    """Notes the first cause that explains a dimension: gaps, separate groups, or the `few` rows."""
    causes.any_carried |= few is not None
    rare = {} if few is None else _rare_answers(rows, few, dimension)
    effect = "" if rare else _effect_of_gaps(rows, dimension, few)
    if effect and (few is not None or _eigenvalue(rows, dimension) > _SHARED):
        causes.gaps[_dimensions([dimension], rows.ndim)] = effect
        return
    if blamed & rare.keys():
        return
    if causes.groups is None and _may_be_apart(rows, dimension, rare):
        causes.groups = _separate_groups(rows, dimension)
        if causes.groups:
            return
    if few is not None and not (causes.groups and np.isin(few, rows.apart).all()):
        causes.few[dimension] = few, rare


def _eigenvalue(rows: ScoredRows, dimension: int) -> float:
    return sum(rows.fit(use, dimension) for use in rows.uses)


def _of_coefficients(rows: ScoredRows, blamed: set[Hashable]) -> list[Finding]:
    """Where variables of one set share a rare answer's rows, huge coefficients can cancel there."""
    answers, worst = {}, 0.0
    having = np.zeros(len(rows.index), dtype=bool)
    # The variables of one set have one role.
    for role in dict.fromkeys(use.role for use in rows.uses if use.role):
        points = {use: use.points() for use in rows.uses if use.role == role and use.points}
        if len(points) < 2:
            continue
        terms = []
        for use, own in points.items():
            cells = use.cell_codes[rows.sample]
            terms.append(own[cells] * (cells >= 0)[:, None])
        variance_of_sum = max(np.mean(np.sum(terms, axis=0) ** 2), 1e-300)

        for use, own in points.items():
            if use.name in blamed or use.variable.size > OUTLYING or len(own) < use.variable.size:
                continue
            shares = use.counts / use.total
            sizes = shares * np.mean(own[: len(shares)] ** 2, axis=1) / variance_of_sum
            codes = np.flatnonzero((sizes > _CANCELLED) & (shares <= FEW))
            if len(codes):
                answers[use.name] = use.variable.labels[codes].tolist()
                having |= np.isin(use.variable.codes, codes)
                worst = max(worst, sizes[codes].max())
    if not answers:
        return []
    few = np.flatnonzero(having)
    text = (
        f"The coefficients rest on the rare answers of {amount(len(few), 'row')}: "
        f"{_answers_text(answers)}. Their terms cancel one another, and one has {worst:,.0f} times "
        "the variance of the sum, so the coefficients say little about the other rows."
    )
    remedy = rows.without(few, _MERGE_OR_OMIT, answers)
    return [Finding("rare category", text, remedy, tuple(answers), tuple(rows.index[few].tolist()))]


def _may_be_apart(rows: ScoredRows, dimension: int, rare: dict[Hashable, Ints]) -> bool:
    """A few rows that are a group of their own have rare answers to all that they answered."""
    throughout = not rare or all(use.name in rare or use.has_gaps for use in rows.uses)
    return throughout and dimension < rows.ndim


def _dimensions(numbers: Iterable[int], ndim: int) -> str:
    """Their name in a sentence. The one after the fitted ones is a mixture of those."""
    numbers = list(numbers)
    if ndim in numbers:
        return "a direction between the dimensions"
    *first, last = (str(number + 1) for number in numbers)
    return f"dimensions {', '.join(first)} and {last}" if first else f"dimension {last}"


def _rare_answers(rows: ScoredRows, few: Ints, dimension: int) -> dict[Hashable, Ints]:
    """The categories that hardly any other rows have, if their rows make up most of the few."""
    rare, covered = {}, np.zeros(len(few), dtype=bool)
    for use in rows.uses:
        # Where most categories are rare, as in a measurement, that explains nothing.
        most = min(_MOST_CATEGORIES if use.listed else OUTLYING, len(rows.index) / 4)
        codes = _mostly_theirs(rows, use, few) if use.variable.size <= most else []
        if codes:
            rare[use.name] = np.array(codes)
            covered |= np.isin(use.variable.codes[few], codes)
    explains = rows.share(few[covered], dimension) > _TELLING * rows.share(few, dimension)
    return rare if explains else {}


def _mostly_theirs(rows: ScoredRows, use: UsedVariable, few: Ints) -> list[int]:
    """The codes of the categories whose rows are mostly among the few. Those rows are noted."""
    variable = use.variable
    among_few = variable.at_rows(few).counts()
    # A sample rules out the common categories, which saves counting them in all rows. Its counts
    # are lowered by five standard errors, so that no rare category is ruled out by chance.
    in_sample = variable.at_rows(rows.sample).counts()
    at_least = (in_sample - 5 * in_sample**0.5 - 5) * max(len(variable.codes) / SAMPLE_ROWS, 1)
    found = []
    for code in np.flatnonzero((among_few > 0) & (at_least < among_few / _TELLING)).tolist():
        having = variable.codes == code
        count = np.count_nonzero(having)
        if among_few[code] >= _TELLING * count:
            found.append(code)
            only_few = count == among_few[code]
            rows.having[use.name, code] = few[having[few]] if only_few else np.flatnonzero(having)
    return found


def _of_few_rows(rows: ScoredRows, by_few: dict[int, tuple[Ints, dict[Hashable, Ints]]]) -> Finding:
    few = pd.unique(np.concatenate([own for own, _ in by_few.values()]))
    names = rows.index[few].tolist()
    shares = " and ".join(f"{rows.share(few, dimension):.0%}" for dimension in by_few)
    text = (
        f"Only {len(few):,} of {amount(len(rows.index), 'row')} ({listing(names, 5)}) "
        f"{'makes' if len(few) == 1 else 'make'} up {shares} of {_dimensions(by_few, rows.ndim)}, "
        "which says little about the others."
    )
    answers, having = {}, np.zeros(len(rows.index), dtype=bool)
    for use in rows.uses:
        codes = sorted({code for _, rare in by_few.values() for code in rare.get(use.name, ())})
        if codes:
            answers[use.name] = use.variable.labels[codes].tolist()
        for code in codes:
            having[rows.having[use.name, code]] = True

    if not answers:
        gaps = gaps_in(rows.gappy, few).mean() if rows.gappy else 0
        if 2 * gaps > len(rows.uses):
            text += f" On average they miss {gaps:.0f} of the {len(rows.uses)} variables."
        return Finding("few rows", text, rows.without(few, "Fit without them"), (), tuple(names))
    # The remedy names the answers, unless it is short and exact to name the rows.
    if len(few) > _MOST_ROWS_NAMED or having[few].all() or not rows.index.is_unique:
        remedy = rows.without(np.flatnonzero(having), _MERGE_OR_OMIT, answers)
    else:
        remedy = rows.without(few, _MERGE_OR_OMIT)
    text += f" Their answers are rare: {_answers_text(answers)}."
    return Finding("rare category", text, remedy, tuple(answers), tuple(names))


def _answers_text(answers: Answers) -> str:
    columns: dict[str, list[Hashable]] = {}
    for name, labels in answers.items():
        columns.setdefault(listing(labels, 3), []).append(name)
    texts = [f"{labels} in {listing(names, 6)}" for labels, names in columns.items()]
    if len(texts) > 4:
        texts[4:] = [f"and {len(texts) - 4} more"]
    return "; ".join(texts)


def _effect_of_gaps(rows: ScoredRows, dimension: int, few: Ints | None) -> str:
    """How fitted gaps carry the dimension, in words, if they do."""
    fitted = [use for use in rows.gappy if use.cells is not None]
    if not fitted:
        return ""
    count = gaps_in(fitted, rows.sample)
    correlation = rows.correlation(count, dimension)
    if correlation**2 > MOST:
        return f"correlates {correlation:.2f} with a row's number of missing answers"
    if len(fitted) > 1:
        for use in fitted:
            correlation = rows.correlation(gaps_in([use], rows.sample), dimension)
            if correlation**2 > MOST:
                return f"correlates {correlation:.2f} with whether {use.name!r} is missing"

    # Where each gap is a category of its own, its row may go to either end, which no correlation
    # shows. So look at how much of the dimension the rows with gaps make up.
    if few is None:
        suspects = np.arange(len(rows.scores))[rows.sample][count > 0]
        share = rows.share(suspects, dimension) / rows.share(rows.sample, dimension)
        complete = (count == 0).sum()
        # The complete rows must have been pressed together to a small part of their due.
        carried = complete >= OUTLYING and 1 - share <= complete / len(count) / OUTLYING
    else:
        suspects = few[gaps_in(fitted, few) > 0]
        share = rows.share(suspects, dimension)
        carried = share > MOST
    if not carried:
        return ""
    names = rows.index[suspects].tolist()
    return f"is mostly spent on rows with missing answers ({listing(names, 5)}): {share:.0%} of it"


def _of_gaps(evidence: Evidence, effects: dict[str, str]) -> Finding:
    names = tuple(use.name for use in evidence.active if use.has_gaps and use.cells is not None)
    how = ", and ".join(f"{dimension} {effect}" for dimension, effect in effects.items())
    text = (
        f"Missing answers in {listing(names)} carry the fit: {how}. They are fitted as categories, "
        "so the fit looks better than it is."
    )
    remedy = evidence.for_gaps or omitting(
        "Fill them in, or fit without their rows", answers={name: [None] for name in names}
    )
    return Finding("missing answers", text, remedy, names)


def _separate_groups(rows: ScoredRows, dimension: int) -> Finding | None:
    """If every variable gives the dimension, the groups of rows that share no category."""
    fits = []
    for use in rows.uses:
        if use.points is None or not use.listed or 2 * use.variable.size > len(rows.scores):
            return None
        fits.append(rows.fit(use, dimension))
        # The fits must be high on average, with room for one variable that lags far behind.
        if sum(fits) + 0.6 < _HIGH * len(fits):
            return None
    perfect = min(fits) >= _PERFECT
    if not perfect:
        # Then the groups of a sample must at least account for most of the dimension.
        groups = _components([use.cell_codes[rows.sample] for use in rows.uses]) + 1
        sums = np.bincount(groups, rows.scores[rows.sample, dimension])
        means = sums / np.bincount(groups).clip(1)
        if rows.correlation(means[groups], dimension) ** 2 < _HIGH:
            return None
    groups = _components([use.cell_codes for use in rows.uses])
    sizes = np.bincount(groups[groups >= 0])
    if len(rows.uses) < 2 or len(sizes) < 2:
        return None
    rows.apart = small = np.flatnonzero((groups >= 0) & (groups != sizes.argmax()))
    names, answers = rows.index[small].tolist(), {}
    for use in rows.uses:
        codes = np.unique(use.variable.codes[small])
        answers[use.name] = use.variable.labels[codes[codes >= 0]].tolist()
    text = (
        f"Dimension {dimension + 1} only tells apart {len(sizes):,} groups that share no answer, "
        f"of {listing(np.sort(sizes)[::-1], 5)} rows. The data fall apart, and the eigenvalue is "
        f"{'' if perfect else 'on its way to '}1. Outside the largest group are the "
        f"rows {listing(names, 5)}, with "
        f"{_answers_text({name: own for name, own in answers.items() if own})}."
    )
    # The answers to one variable are enough to pick those rows, if they all answered it.
    complete = [use.name for use in rows.uses if (use.variable.codes[small] >= 0).all()]
    enough = {name: answers[name] for name in complete[:1] or answers}
    remedy = rows.without(small, "Fit one group at a time, as the largest here", enough)
    return Finding("separate groups", text, remedy, tuple(answers), tuple(names))


def _components(columns: Sequence[Ints]) -> Ints:
    """A group number for each row. Rows are in one group if a chain of shared answers links them.

    A row with no answer gets -1.
    """
    # The categories of all columns are numbered through, and are the nodes of a graph.
    starts = np.cumsum([0, *(int(codes.max()) + 1 for codes in columns)])
    size = starts[-1]
    # Each row links its first answer, its anchor, to each of its others.
    anchors, links = np.full(len(columns[0]), -1), []
    for codes, start in zip(columns, starts, strict=False):
        seen = codes >= 0
        categories = codes[seen] + start
        own = np.where(anchors[seen] < 0, categories, anchors[seen])
        anchors[seen] = own
        links.append(pd.unique(own * size + categories))
    ends = np.divmod(np.concatenate(links), size)
    graph = sparse.csr_matrix((np.ones(len(ends[0])), ends), shape=(size, size))
    numbers = sparse.csgraph.connected_components(graph, directed=False)[1]
    return pd.factorize(np.where(anchors < 0, np.nan, numbers[anchors]))[0]


def _in_parts(evidence: Evidence, blamed: set[Hashable]) -> list[Finding]:
    """Without the rows, a dimension is shared out among the categories."""
    uses = [use for use in evidence.active if use.points is not None and use.weights is not None]
    if not uses:
        return []
    total = uses[0].total
    owners = np.concatenate([np.full(len(use.cell_codes), at) for at, use in enumerate(uses)])
    codes = np.concatenate([use.variable.codes for use in uses])
    weights = np.concatenate([use.weights * (use.cell_codes >= 0) for use in uses])  # type: ignore[operator]
    squares = np.vstack([use.points()[use.cell_codes] ** 2 for use in uses])  # type: ignore[misc]
    shares = weights[:, None] * squares / (weights @ squares)
    found = []
    by_gaps = shares[codes < 0].sum(axis=0)
    effects = {
        f"dimension {at + 1}": f"is {share:.0%} made of them"
        for at, share in enumerate(by_gaps)
        if share > MOST
    }
    if effects:
        found.append(_of_gaps(evidence, effects))
    # A category is to blame if it has few rows, and far more of a dimension than of the rows.
    has_few_rows = (codes >= 0) & (weights <= FEW * total)
    rare = has_few_rows[:, None] & (shares * weights.sum() > OUTLYING * weights[:, None])
    by_few = (shares * rare).sum(axis=0)
    carried = np.flatnonzero(by_few > _TELLING)
    cells = np.flatnonzero(rare[:, carried].any(axis=1))
    answers = {
        uses[at].name: uses[at].variable.labels[codes[cells[owners[cells] == at]]].tolist()
        for at in np.unique(owners[cells])
    }
    if answers.keys() - blamed:
        text = (
            f"Rare answers make up {' and '.join(f'{share:.0%}' for share in by_few[carried])} of "
            f"{_dimensions(carried, len(by_few))}: {_answers_text(answers)}. The commonest of them "
            f"has {amount(weights[cells].max(), 'row')}."
        )
        lost = [use.name for use in uses if use.variable.size - len(answers.get(use.name, ())) < 2]
        remedy = omitting(_MERGE_OR_OMIT, columns=lost, answers=answers)
        found.append(Finding("rare category", text, remedy, tuple(answers)))
    return found
