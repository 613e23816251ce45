"""What all fitted maps answer alike."""

from collections.abc import Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any

from pyhomals.core.errors import PyhomalsError
from pyhomals.proximities.results.base import ProximityResult
from pyhomals.results.base import ByVariable
from pyhomals.results.contract import Exhibit, Fit, result_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

STRESS_NOTE = (
    "Stress is the size of the errors of the map, as a share of the size of what it fits. It rises "
    "with the number of objects and falls with the dimensions, so compare it with that of "
    "shuffled data, by permtest, and not with a fixed rule."
)
MAP_NOTE = "Objects that lie near one another are alike. The map may be turned or mirrored freely."
SHEPARD_NOTE = (
    "Each dot is a pair. The line is the transformation of the dissimilarities, and the dots' "
    "heights above and below it are the errors. A few large steps mean a degenerate fit."
)
SHARES_NOTE = "An object with a large share does not fit the map, so its place is less certain."

# A stress below this is rounding.
FLAWLESS = 1e-9


class MapFit(Fit, ProximityResult):
    """What the fits of this family answer alike."""

    leading_plots = ""
    stress: float
    exact: bool

    __repr__, r_function = ProximityResult.__repr__, ProximityResult.r_function

    def plot3dstatic(self, plot_dim: Sequence[int] = (1, 2, 3), **options: Any) -> "Figure":
        """Draw the map in three dimensions with Matplotlib, with the arguments of `plot`."""
        from pyhomals.proximities.plots.drawing import in_space

        return in_space(self._map_picture, plot_dim, self._scores_only().shape[1], options)

    def plot3d(
        self,
        plot_dim: Sequence[int] = (1, 2, 3),
        *,
        file: str | PathLike[str] | None = None,
        **options: Any,
    ) -> Any:
        """Draw it with Plotly, to rotate. With `file`, also write a page that needs no network."""
        from pyhomals.proximities.plots.drawing import rotating

        return rotating(self._map_picture, plot_dim, self._scores_only().shape[1], options, file)

    def _map_picture(self, view: Any) -> Any:
        from pyhomals.proximities.plots.drawing import map_picture

        return map_picture("Configuration plot", self._scores_only(), view)

    def category_points(self) -> ByVariable:
        return {}

    def is_exact(self) -> bool:
        return self.exact

    def drawn_arguments(self) -> dict[str, Any]:
        seed = self._specification.arguments().get("seed")
        return {} if seed is None else {"seed": seed}

    def not_compared(self) -> list[str]:
        """The shares of a stress that is only rounding are those of the rounding."""
        shares = ["spp", "spps", "sps", "spp.row", "spp.col"] if self.stress < FLAWLESS else []
        return [*self.mended.split(), *shares]

    def _stress_exhibit(self) -> Exhibit:
        return Exhibit(f"Stress-1: {self.stress:.3f}", STRESS_NOTE)


def map_of(given: Any, function: str, *kinds: type) -> Any:
    """The fit, or an estimator's, if the function takes its kind."""
    fit = result_of(given)
    if not isinstance(fit, kinds or MapFit):
        wanted = "mds" if kinds else "mds or one of its kin"
        raise PyhomalsError(f"{function} needs a fit of {wanted}; got a {type(given).__name__}.")
    return fit
