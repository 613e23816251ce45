"""Homogeneity analysis of objects in clusters, such as pupils in schools."""

from pyhomals.multilevel.api import homals, regression
from pyhomals.multilevel.result import MultilevelResult, RegressionResult

__all__ = ["MultilevelResult", "RegressionResult", "homals", "regression"]
