"""The alternating least squares of section 2.3 along R's path, run on cross-tables.

R normalises the scores by X = M*^-1/2 orth(M*^-1/2 X~), with X~ = M*^-1 G Y centred. So after
the first step X = M*^-2 G C for some C of order (categories, p), and a step needs only

    G'X = (G' M*^-2 G) C    and, to find C from Y,    Y' (G' M*^-3 G) Y.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import compress, islice

import numpy as np

from pyhomals.algebra.bases import orthogonal_polynomials
from pyhomals.classic import defects
from pyhomals.classic.data import Responses, require_room
from pyhomals.classic.r_levels import RRestriction, SingleOrdinals
from pyhomals.classic.solution import HomalsSolution, Quantification, report_iteration
from pyhomals.classic.specification import HomalsModel
from pyhomals.classic.tables import Member, SetTables
from pyhomals.core.arrays import Floats, fixed_noise
from pyhomals.core.control import Control, warn_of_limit
from pyhomals.core.errors import unsupported_dimensions
from pyhomals.core.progress import Progress
from pyhomals.scaling.problem import Problem
from pyhomals.tables.crosstables import cross_table
from pyhomals.tables.indicator import Indicator
from pyhomals.tables.units import Unit

# A Gram matrix holds a column's independent part to about 1e-8 of its length.
_DEPENDENT = 1e-6
_VANISHED = 1e-13


class _CollapseError(Exception):
    """The scores span fewer dimensions than were asked for."""

    def __init__(self, rank: int) -> None:
        self.rank = rank


@dataclass(frozen=True)
class _Conventions:
    """All that sets the two versions of the R package apart."""

    score_scale: float
    loss_divisor: float
    eigenvalue_divisor: float
    updates_before_loop: bool

    @classmethod
    def of(cls, r_version: str, cells: int, ndim: int) -> "_Conventions":
        if r_version == "1.0-0":
            return cls(cells**0.5, 1, 1, updates_before_loop=True)
        return cls(1, cells * ndim, 2, updates_before_loop=False)


@dataclass(frozen=True)
class _Step:
    quantifications: Floats  # Y
    coefficients: Floats  # C
    sums: Floats  # G'X
    eigenvalues: Floats
    loss: float
    # The loss as a share of tr X'M*X: 0 for a perfect fit and 1 for none.
    misfit: float


def solve_as_r(
    responses: Responses, model: HomalsModel, control: Control, r_version: str
) -> HomalsSolution:
    """R's solution, with a warning for each of R's defects that the iteration meets."""
    ranks = [model.rank(place, variable.size) for place, variable in enumerate(responses.variables)]
    require_room(model, len(responses.answered), list(compress(ranks, model.active)))
    path = _Path(responses, model, ranks, r_version, control.verbose)
    n_rows = len(responses.answered)
    try:
        row_numbers = np.arange(n_rows, dtype=float)
        start = orthogonal_polynomials(row_numbers, path.answered, model.ndim)
        return path.follow(start, control)
    except _CollapseError:
        pass
    try:
        solution = path.follow(fixed_noise(n_rows, model.ndim), control)
    except _CollapseError as collapse:
        reason = "the variables repeat each other"
        raise unsupported_dimensions(model.ndim, collapse.rank, reason) from None
    defects.warn_of_lost_start()
    return solution


class _Path:
    def __init__(
        self, responses: Responses, model: HomalsModel, ranks: list[int], version: str, verbose: int
    ) -> None:
        self.tables = tables = SetTables(responses, model)
        self.model, self.ranks, self.verbose = model, ranks, verbose
        self.answered = responses.answered.astype(float)
        cells = len(self.answered) * len(responses.variables)
        self.conventions = _Conventions.of(version, cells, model.ndim)

        if tables.complete:
            self.crossed = [cross_table(tables.indicator, None)]
        else:
            squares = 1 / (self.answered * self.answered)
            weights = (squares, squares / self.answered)
            self.crossed = [cross_table(tables.indicator, each) for each in weights]
        head = slice(model.ndim)
        self.head = Indicator.of([each.at_rows(head) for each in tables.indicator.variables])

        # Variables alone in their sets are updated together where they can be: the nominal ones
        # of full rank are their centroids, and the single ordinal ones share each regression.
        self.one_by_one: list[tuple[Member, RRestriction | None]] = []
        ordinals, self.ordinal_rows = [], np.zeros(len(tables.counts), dtype=bool)
        for member in tables.members:
            level, rank = model.levels[member.place], ranks[member.place]
            free = self._is_free(member)
            restriction = RRestriction(level, rank, member.counts)
            if member.with_set is None and (level, rank) == ("ordinal", 1):
                ordinals.append(restriction)
                self.ordinal_rows[member.block] = True
            elif member.with_set is not None or not free:
                self.one_by_one.append((member, None if free else restriction))
        self.ordinals = SingleOrdinals(ordinals) if ordinals else None

    def follow(self, start: Floats, control: Control) -> HomalsSolution:
        """Iterate until the sum of R's eigenvalues rises by less than `eps`."""
        steps = self._steps(self._first_sums(start))
        history, criterion, stopped = [], 0.0, False
        with Progress("Fitting") as progress:
            for step in islice(steps, control.itmax):
                history.append(step.loss)
                if self.verbose:
                    report_iteration(len(history), step.loss)
                previous, criterion = criterion, step.eigenvalues.sum()
                if stopped := criterion - previous < control.eps:
                    break
                progress.step()

        self.verbose = 0  # the steps that look ahead are not the fit's
        converged = stopped and defects.check_stop(
            len(history), step.misfit, self._attainable(step), (later.misfit for later in steps)
        )
        if not stopped:
            warn_of_limit("itermax", control.itmax)
        return self._solution(step, history, converged)

    def _attainable(self, step: _Step) -> float:
        """The least misfit with the present transformations, which shows up a saddle point.

        With missing data R minimises something else, so there is nothing to compare with.
        """
        tables = self.tables
        if not tables.complete:
            return step.misfit
        units, ndim = [], self.model.ndim
        for number, member in (
            (at, each) for at, own in enumerate(tables.sets) for each in own.members
        ):
            cells, basis = tables.variables[member.place], None
            if not self._is_free(member):
                roots = np.sqrt(member.counts)[:, None]
                left, values, _ = np.linalg.svd(
                    step.quantifications[member.block] * roots, full_matrices=False
                )
                rank = np.count_nonzero(values >= _DEPENDENT * values[0])
                basis = left[:, : min(int(rank), self.ranks[member.place])] / roots
            start = np.ones((cells.size, 1))
            units.append(
                Unit(
                    member.place,
                    number,
                    cells,
                    np.arange(cells.size),
                    start,
                    cells.size,
                    "",
                    basis,
                    centred=False,
                )
            )
        problem = Problem(units, tables.crossed(self.crossed[0], 1 / len(tables.sets)), ndim)
        found = problem.free_axes(np.zeros((0, 0)), problem.active, ndim)
        return step.misfit if found is None else 1 - float(found[0].mean())

    def _is_free(self, member: Member) -> bool:
        full_rank = min(self.model.ndim, len(member.counts) - self.tables.complete)
        return (self.model.levels[member.place], self.ranks[member.place]) == ("nominal", full_rank)

    def _first_sums(self, start: Floats) -> Floats:
        """G'X for the normalised start."""
        start = start - self.answered @ start / self.tables.total_answered
        scores = start / self.answered[:, None]
        factor = _inverse_factor(start.T @ scores)
        head = np.sqrt(self.answered[: self.model.ndim, None]) * scores[: self.model.ndim]
        factor *= _householder_signs(head @ factor) * self.conventions.score_scale
        return self.tables.indicator.collect(scores) @ factor

    def _steps(self, sums: Floats) -> Iterator[_Step]:
        tables, conventions = self.tables, self.conventions
        total = self.model.ndim * conventions.score_scale**2
        quantifications: Floats = sums / tables.counts[:, None]
        if conventions.updates_before_loop:
            quantifications = self._quantify(sums, quantifications)
        while True:
            quantifications = self._quantify(sums, quantifications)
            set_losses = tables.set_losses(sums, quantifications)
            loss = max(total + float(set_losses.sum()), 0.0)
            if self.verbose > 1:
                for number, set_loss in enumerate(set_losses, start=1):
                    print(f"  Set: {number:3d} Fit: {-set_loss / conventions.loss_divisor:.6g}")
            coefficients, sums, lengths = self._normalise(tables.centred(quantifications))
            eigenvalues = lengths / conventions.eigenvalue_divisor
            reported = loss / conventions.loss_divisor
            yield _Step(quantifications, coefficients, sums, eigenvalues, reported, loss / total)

    def _quantify(self, sums: Floats, previous: Floats) -> Floats:
        """Step 1: each Y_j in turn, given X and the others of its set."""
        quantifications = sums / self.tables.counts[:, None]
        for active_set in self.tables.sets:
            if active_set.table is not None:
                quantifications[active_set.block] = previous[active_set.block]
        trace = self.verbose > 2
        if self.ordinals is not None:
            rows = self.ordinal_rows
            quantifications[rows] = self.ordinals.fitted(quantifications[rows], trace)
        for member, restriction in self.one_by_one:
            target = member.target(sums, quantifications)
            fitted = target if restriction is None else restriction.fitted(target, trace)
            quantifications[member.block] = fitted
        return quantifications

    def _normalise(self, coefficients: Floats) -> tuple[Floats, Floats, Floats]:
        """Steps 2 and 3, by Cholesky QR: C, G'X and the diagonal of the triangular factor."""
        n_sets = len(self.tables.sets)
        lengths: Floats = np.ones(self.model.ndim)
        floor = _VANISHED * self.conventions.score_scale / n_sets
        sums: Floats
        # One pass loses the square of the condition number; a second pass wins it back.
        for _ in range(2):
            if self.tables.complete:
                sums = self.crossed[0] @ coefficients / n_sets**2
                gram = coefficients.T @ sums / n_sets
            else:
                sums = self.crossed[0] @ coefficients
                gram = coefficients.T @ (self.crossed[1] @ coefficients)
            factor = _inverse_factor(gram, floor)
            coefficients, sums = coefficients @ factor, sums @ factor
            lengths /= factor.diagonal()
            if (factor.diagonal() ** 2 * gram.diagonal()).max() < 1e2:
                break
        head = self.head.expand(coefficients) / self.answered[: self.model.ndim, None] ** 1.5
        signs = _householder_signs(head) * self.conventions.score_scale
        return coefficients * signs, sums * signs, lengths

    def _solution(self, step: _Step, history: list[float], converged: bool) -> HomalsSolution:
        """R reports each variable's restricted centroids, also where the variable is in a set."""
        object_scores = self.tables.indicator.expand(step.coefficients)
        object_scores /= (self.answered * self.answered)[:, None]
        variables = []
        for place, (counts, centroids) in enumerate(
            self.tables.centroids(step.sums, object_scores)
        ):
            restriction = RRestriction(self.model.levels[place], self.ranks[place], counts)
            transformation, loadings = restriction.factors(centroids)
            scores = transformation @ loadings
            discrimination = counts @ scores**2 / len(object_scores)
            variables.append(
                Quantification(centroids, transformation, loadings, scores, discrimination)
            )
        coefficients = self.tables.by_variable(step.coefficients)
        return HomalsSolution(
            object_scores, variables, step.eigenvalues, history, converged, coefficients
        )


def _inverse_factor(gram: Floats, floor: float = 0.0) -> Floats:
    """R^-1, for the upper triangular R with R'R = `gram`."""
    squares = gram.diagonal()
    try:
        lower = np.linalg.cholesky(gram)
        pivots = lower.diagonal()
        if pivots.min() > floor and (pivots * pivots > _DEPENDENT**2 * squares).all():
            return np.linalg.inv(lower).T
    except np.linalg.LinAlgError:
        pass
    values = np.linalg.eigvalsh(gram)
    rank = np.count_nonzero(values > max(floor**2, _DEPENDENT**2 * values[-1]))
    raise _CollapseError(min(int(rank), len(gram) - 1))


def _householder_signs(head: Floats) -> Floats:
    """The signs that Householder QR gives the columns of an orthonormal matrix.

    They follow from its first p rows: each reflection takes the sign opposite to its pivot, and
    changes the later pivots as a step of Gaussian elimination on Q - diag(signs) would.
    """
    signs = np.empty(len(head))
    for place in range(len(signs)):
        pivot = head[0, 0]
        signs[place] = sign = -1.0 if pivot >= 0 else 1.0
        if len(head) > 1:
            head = head[1:, 1:] - head[1:, :1] * (head[0, 1:] / (pivot - sign))
    return signs
