"""Findings on the dimensions: what carries one, where that is not the bulk of the answers."""

from collections.abc import Hashable, Iterable, Sequence

import numpy as np
import pandas as pd
from scipy import sparse

from pyhomals.core.arrays import Ints
from pyhomals.core.errors import amount, listing
from pyhomals.findings.evidence import Evidence
from pyhomals.findings.finding import Answers, Finding, omitting
from pyhomals.findings.rows import FEW, MOST, OUTLYING, SAMPLE_ROWS, ScoredRows, gaps_in

# A category is to blame if this share of its rows stands out.
_TELLING = 2 / 3
# R's iteration can stop well short of the eigenvalue 1, with the groups told apart all the same.
_PERFECT, _HIGH = 0.995, 0.9
# A rare category's points cancel others if their squares are this many times those of the sum.
_CANCELLED = 2
# Below this eigenvalue, a dimension is little more than one variable, and gaps add nothing to it.
_SHARED = 1.5
_MOST_ROWS_NAMED = 20
_MOST_CATEGORIES = 500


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
    found: list[Finding] = []
    by_gaps: dict[str, str] = {}
    by_few, carried = {}, False
    for dimension in range(rows.ndim + 1):
        if dimension == rows.ndim and (carried or by_gaps or not rows.with_their_direction()):
            break
        few = rows.outlying(dimension)
        carried |= few is not None
        if few is None and dimension == rows.ndim:
            break
        rare = {} if few is None else _rare_answers(rows, few, dimension)
        effect = "" if rare else _effect_of_gaps(rows, dimension, few)
        if effect and (
            few is not None or sum(rows.fit(use, dimension) for use in rows.uses) > _SHARED
        ):
            by_gaps[_dimensions([dimension], rows.ndim)] = effect
        elif blamed & rare.keys():
            continue
        elif (
            not found
            and _may_be_apart(rows, dimension, rare)
            and (groups := _separate_groups(rows, dimension))
        ):
            found.append(groups)
        elif few is not None and not (found and np.isin(few, rows.apart).all()):
            by_few[dimension] = few, rare
    if by_gaps:
        found.append(_of_gaps(evidence, by_gaps))
    if by_few and (any(rare for _, rare in by_few.values()) or not blamed):
        found.append(_of_few_rows(rows, by_few))
    return found or _of_coefficients(rows, blamed)


def _of_coefficients(rows: ScoredRows, blamed: set[Hashable]) -> list[Finding]:
    """Where variables of one set share a rare answer's rows, huge coefficients can cancel there."""
    answers, having, worst = {}, np.zeros(len(rows.index), dtype=bool), 0.0
    for role in dict.fromkeys(use.role for use in rows.uses if use.role):
        points = {use: use.points() for use in rows.uses if use.role == role and use.points}
        parts = {
            use: own[use.cell_codes[rows.sample]] * (use.cell_codes[rows.sample] >= 0)[:, None]
            for use, own in points.items()
        }
        whole = np.mean(np.sum(list(parts.values()), axis=0) ** 2)
        for use, own in points.items() if len(points) > 1 else ():
            if use.name in blamed or use.variable.size > OUTLYING or len(own) < use.variable.size:
                continue
            shares = use.counts / use.total
            sizes = shares * np.mean(own[: len(shares)] ** 2, axis=1) / max(whole, 1e-300)
            if len(codes := np.flatnonzero((sizes > _CANCELLED) & (shares <= FEW))):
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
    remedy = rows.without(
        few, "Merge such an answer with another, or fit without those rows", answers
    )
    return [Finding("rare category", text, remedy, tuple(answers), tuple(rows.index[few].tolist()))]


def _may_be_apart(rows: ScoredRows, dimension: int, rare: dict[Hashable, Ints]) -> bool:
    """A few rows that are a group of their own have rare answers to all that they answered."""
    throughout = not rare or all(use.name in rare or use.has_gaps for use in rows.uses)
    return throughout and dimension < rows.ndim


def _dimensions(numbers: Iterable[int], ndim: int) -> str:
    if ndim in (numbers := list(numbers)):
        return "a direction between the dimensions"
    *first, last = (str(number + 1) for number in numbers)
    return f"dimensions {', '.join(first)} and {last}" if first else f"dimension {last}"


def _rare_answers(rows: ScoredRows, few: Ints, dimension: int) -> dict[Hashable, Ints]:
    """The categories that hardly any other rows have, if their rows make up most of the few."""
    rare, covered = {}, np.zeros(len(few), dtype=bool)
    for use in rows.uses:
        variable = use.variable
        # Where most categories are rare, as in a measurement, that explains nothing.
        if variable.size > min(_MOST_CATEGORIES if use.listed else OUTLYING, len(rows.index) / 4):
            continue
        among = variable.at_rows(few).counts()
        # A sample rules out the common categories, which saves counting them.
        seen = variable.at_rows(rows.sample).counts()
        scale = max(len(variable.codes) / SAMPLE_ROWS, 1)
        suspects = np.flatnonzero(
            (among > 0) & ((seen - 5 * seen**0.5 - 5) * scale < among / _TELLING)
        )
        own = []
        for code in suspects.tolist():
            count = np.count_nonzero(having := variable.codes == code)
            if among[code] >= _TELLING * count:
                own.append(code)
                all_few = count == among[code]
                rows.having[use.name, code] = (
                    few[having[few]] if all_few else np.flatnonzero(having)
                )
        if own:
            rare[use.name] = np.array(own)
            covered |= np.isin(variable.codes[few], own)
    return (
        rare if rows.share(few[covered], dimension) > _TELLING * rows.share(few, dimension) else {}
    )


def _of_few_rows(rows: ScoredRows, by_few: dict[int, tuple[Ints, dict[Hashable, Ints]]]) -> Finding:
    few = pd.unique(np.concatenate([own for own, _ in by_few.values()]))
    names = rows.index[few].tolist()
    shares = " and ".join(f"{rows.share(few, dimension):.0%}" for dimension in by_few)
    text = (
        f"Only {len(few):,} of {amount(len(rows.index), 'row')} ({listing(names, 5)}) make up "
        f"{shares} of {_dimensions(by_few, rows.ndim)}, which says little about the others."
    ).replace(") make up", ") makes up" if len(few) == 1 else ") make up")
    answers, having = {}, np.zeros(len(rows.index), dtype=bool)
    for use in rows.uses:
        if codes := sorted({code for _, own in by_few.values() for code in own.get(use.name, ())}):
            answers[use.name] = use.variable.labels[codes].tolist()
            for code in codes:
                having[rows.having[use.name, code]] = True
    if not answers:
        if rows.gappy and 2 * (gaps := gaps_in(rows.gappy, few).mean()) > len(rows.uses):
            text += f" On average they miss {gaps:.0f} of the {len(rows.uses)} variables."
        return Finding("few rows", text, rows.without(few, "Fit without them"), (), tuple(names))
    advice = "Merge such an answer with another, or fit without those rows"
    by_answer = len(few) > _MOST_ROWS_NAMED or having[few].all() or not rows.index.is_unique
    remedy = (
        rows.without(np.flatnonzero(having), advice, answers)
        if by_answer
        else rows.without(few, advice)
    )
    text += f" Their answers are rare: {_answers_text(answers)}."
    return Finding("rare category", text, remedy, tuple(answers), tuple(names))


def _answers_text(answers: Answers) -> str:
    columns: dict[str, list[Hashable]] = {}
    for name, labels in answers.items():
        columns.setdefault(listing(labels, 3), []).append(name)
    texts = [f"{labels} in {listing(names, 6)}" for labels, names in columns.items()]
    return "; ".join(texts[:4]) + f"; and {len(texts) - 4} more" * (len(texts) > 4)


def _effect_of_gaps(rows: ScoredRows, dimension: int, few: Ints | None) -> str:
    """How fitted gaps carry the dimension, in words, if they do."""
    if not (fitted := [use for use in rows.gappy if use.cells is not None]):
        return ""
    count = gaps_in(fitted, rows.sample)
    if (found := rows.correlation(count, dimension)) ** 2 > MOST:
        return f"correlates {found:.2f} with a row's number of missing answers"
    for use in fitted if len(fitted) > 1 else ():
        if (found := rows.correlation(gaps_in([use], rows.sample), dimension)) ** 2 > MOST:
            return f"correlates {found:.2f} with whether {use.name!r} is missing"
    # Where each gap is a category of its own, its row may go to either end.
    suspects = (
        np.arange(len(rows.scores))[rows.sample][count > 0]
        if few is None
        else few[gaps_in(fitted, few) > 0]
    )
    if few is None:
        complete = (count == 0).sum()
        expected = 1 - complete / len(count)
        share = rows.share(suspects, dimension)
        share /= rows.share(rows.sample, dimension)
        if complete < OUTLYING or share < 1 - (1 - expected) / OUTLYING:
            return ""
    elif (share := rows.share(suspects, dimension)) <= MOST:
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
        # One variable may lag far behind.
        if sum(fits) + 0.6 < _HIGH * len(fits):
            return None
    if not (perfect := min(fits) >= _PERFECT):
        groups = _components([use.cell_codes[rows.sample] for use in rows.uses]) + 1
        means = np.bincount(groups, rows.scores[rows.sample, dimension]) / np.bincount(groups).clip(
            1
        )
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
    complete = [use.name for use in rows.uses if (use.variable.codes[small] >= 0).all()]
    enough = {name: answers[name] for name in complete[:1] or answers}
    remedy = rows.without(small, "Fit one group at a time, as the largest here", enough)
    return Finding("separate groups", text, remedy, tuple(answers), tuple(names))


def _components(columns: Sequence[Ints]) -> Ints:
    """A number for each row, which those share that answers link; -1 for a row with none."""
    sizes = [int(codes.max()) + 1 for codes in columns]
    starts = np.cumsum([0, *sizes])
    anchors, links = np.full(len(columns[0]), -1), []
    for codes, start in zip(columns, starts, strict=False):
        seen = codes >= 0
        cells = codes[seen] + start
        anchors[seen] = own = np.where(anchors[seen] < 0, cells, anchors[seen])
        links.append(pd.unique(own * starts[-1] + cells))
    ends = np.divmod(np.concatenate(links), starts[-1])
    graph = sparse.csr_matrix((np.ones(len(ends[0])), ends), shape=(starts[-1],) * 2)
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
    if effects := {
        f"dimension {at + 1}": f"is {share:.0%} made of them"
        for at, share in enumerate(by_gaps)
        if share > MOST
    }:
        found.append(_of_gaps(evidence, effects))
    # In the share that a category has of the dimension, less that of the rows.
    rare = ((codes >= 0) & (weights <= FEW * total))[:, None] & (
        shares * weights.sum() > OUTLYING * weights[:, None]
    )
    carried = np.flatnonzero((by_few := (shares * rare).sum(axis=0)) > _TELLING)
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
        advice = "Merge such an answer with another, or fit without those rows"
        remedy = omitting(advice, columns=lost, answers=answers)
        found.append(Finding("rare category", text, remedy, tuple(answers)))
    return found
