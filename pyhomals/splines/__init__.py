"""Homogeneity analysis with B-spline bases and copies, and the engine that `gifi` shares."""

from pyhomals.splines.knots import fivenum, hinge_knots, quantile_knots
from pyhomals.splines.program import homals
from pyhomals.splines.result import SplineResult, Statistics

__all__ = ["SplineResult", "Statistics", "fivenum", "hinge_knots", "homals", "quantile_knots"]
