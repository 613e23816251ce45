"""Cases that hold every pair of option values, and the audit that every field was checked."""

from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from hypothesis import strategies as st

from tests.support import close


def every_case(options, allowed):
    cases = (dict(zip(options, values, strict=True)) for values in product(*options.values()))
    return [case for case in cases if allowed(**case)]


def pairs_in(case):
    return set(combinations(case.items(), 2))


def pairwise(options, allowed=lambda **_: True):
    """Few cases, in which every two values that are allowed together occur together."""
    cases = every_case(options, allowed)
    order = np.random.default_rng(0).permutation(len(cases))
    waiting = [(cases[at], pairs_in(cases[at])) for at in order]
    missing = set().union(*(pairs for _, pairs in waiting))
    chosen = []
    while missing:
        # The best of the first few hundred is nearly as good as the best of all.
        waiting = waiting if len(missing) > 30 else [each for each in waiting if each[1] & missing]
        case, pairs = max(waiting[:400], key=lambda each: len(each[1] & missing))
        if not pairs & missing:
            waiting = [each for each in waiting if each[1] & missing]
            continue
        chosen.append(case)
        missing -= pairs
    return chosen


def on_grid(options, allowed=lambda **_: True):
    """Runs a test on those cases, each as a dict named `case`."""
    cases = pairwise(options, allowed)
    names = ["-".join(str(value) for value in case.values()) for case in cases]
    return pytest.mark.parametrize("case", cases, ids=names)


def any_case(options, allowed=lambda **_: True):
    """For Hypothesis."""
    drawn = st.fixed_dictionaries({name: st.sampled_from(own) for name, own in options.items()})
    return drawn.filter(lambda case: allowed(**case))


class Audit:
    """Checks fields of a result by name. At the end of its `with` block, none may be left."""

    def __init__(self, fit, fields=None):
        self.fit = fit
        # Findings are words about a fit, and `tests/findings` holds them.
        self.unchecked = set(fit.keys() if fields is None else fields) - {"findings"}

    def __enter__(self):
        return self

    def __exit__(self, error, *_):
        assert error or not self.unchecked, f"No check has {sorted(self.unchecked)}."

    def _value(self, name):
        self.unchecked.discard(name)
        return getattr(self.fit, name)

    def equals(self, name, expected, tolerance=1e-7):
        """Numbers. Where `expected` has labels or keys, the field must have the same."""
        try:
            same_numbers(self._value(name), expected, tolerance)
        except AssertionError as error:
            raise AssertionError(f"The field {name} is wrong. {error}") from None

    def same(self, **expected):
        """Settings, names and other things that are no measurements."""
        for name, value in expected.items():
            found = self._value(name)
            if isinstance(found, pd.DataFrame):
                assert found.astype(object).equals(value.astype(object)), name
            else:
                assert (found.tolist() if hasattr(found, "tolist") else found) == value, name

    def holds(self, names, condition):
        """For the unknowns of a model, which its equations fix together."""
        assert condition, names
        self.unchecked -= set(names.split())

    def path(self, loss, count="niter", tolerance=1e-7):
        """The fields that describe the way to the solution."""
        history = self._value("history")
        assert (np.diff(history) <= 1e-9).all()
        close(history[-1], loss, tolerance)
        self.same(**{count: len(history)})
        # Broken ties with several copies can creep on for ever.
        self.holds("converged", self.fit.converged or len(history) >= 1000)
        if "n_starts" in self.unchecked:
            self.holds("n_starts n_best", 1 <= self.fit.n_best <= self.fit.n_starts)

    def called(self, function):
        self.holds("call", self.fit.call.startswith(f"{function}("))


def same_numbers(found, expected, tolerance):
    if isinstance(expected, dict):
        assert list(found) == list(expected)
        found, expected = list(found.values()), list(expected.values())
    if isinstance(expected, list):
        for own, other in zip(found, expected, strict=True):
            same_numbers(own, other, tolerance)
        return
    if isinstance(expected, pd.DataFrame | pd.Series):
        assert found.index.tolist() == expected.index.tolist()
    assert np.shape(found) == np.shape(expected)
    close(found, expected, tolerance)


def survey(seed, gaps=False, rows=70, columns=5):
    """Answers on six uneven values. Two items go down and up again, which only nominal fits see."""
    random = np.random.default_rng(seed)
    traits = random.normal(size=(rows, 3)) * [1.5, 1, 0.7]
    scores = traits @ random.normal(size=(3, columns)) + traits[:, :1] * 1.5
    ranks = (scores + random.normal(size=scores.shape)).argsort(axis=0).argsort(axis=0)
    codes = 6 * ranks // rows
    codes[:, 1::3] = np.array([2, 3, 1, 4, 0, 5])[codes[:, 1::3]]
    values = np.array([1.0, 2, 3, 5, 6, 9])[codes]
    if gaps:
        # Rows that share their gaps would fit perfectly, and leave the other axes open.
        for place, row in enumerate(random.permutation(rows)[: 3 * columns - 3]):
            values[row, place // 3] = np.nan
    return pd.DataFrame(values, np.arange(rows) + 101, list("abcdefg"[:columns]))


def case_weights(kind, rows=70):
    random = np.random.default_rng(1)
    return {
        "even": None,
        "counts": random.integers(1, 4, rows).astype(float),
        "shares": random.uniform(0.2, 1.5, rows),
    }[kind]


def new_rows(data):
    """Complete rows that combine the answers in new ways."""
    random = np.random.default_rng(2)
    return pd.DataFrame({name: random.choice(own.dropna(), 12) for name, own in data.items()})
