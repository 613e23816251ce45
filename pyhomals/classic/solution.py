"""What a solver returns: arrays, without labels."""

from dataclasses import dataclass

from pyhomals.core.arrays import Floats


@dataclass(frozen=True)
class Quantification:
    """One variable's part of a solution: Y_j = Z_j A_j, with k categories and rank r."""

    centroids: Floats  # (k, p)
    transformation: Floats  # Z_j, (k, r)
    loadings: Floats  # A_j, (r, p)
    scores: Floats  # Y_j, (k, p)
    discrimination: Floats  # (p,)


@dataclass(frozen=True)
class HomalsSolution:
    object_scores: Floats
    variables: list[Quantification]
    eigenvalues: Floats
    history: list[float]
    converged: bool
    # C in X = M*^-1 G C, or along R's path M*^-2 G C, for each active variable in data order.
    coefficients: list[Floats] | None = None
    n_starts: int = 1
    n_best: int = 1


def report_iteration(iteration: int, loss: float) -> None:
    print(f"Iteration: {iteration:3d} Loss Value:  {loss:.6f} ")
