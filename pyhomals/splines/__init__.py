"""Homogeneity analysis with B-spline bases and copies."""

from pyhomals.scaling.knots import fivenum, hinge_knots, quantile_knots
from pyhomals.splines.api import homals
from pyhomals.splines.result import SplineResult
from pyhomals.splines.statistics import Statistics

__all__ = ["SplineResult", "Statistics", "fivenum", "hinge_knots", "homals", "quantile_knots"]
