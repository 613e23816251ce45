"""The one step that looks at every fit for the ways in which it could mislead."""

from pyhomals.findings import columns, dimensions
from pyhomals.findings.evidence import Evidence
from pyhomals.findings.finding import Finding

__all__ = ["Evidence", "Finding", "examined"]


def examined(evidence: Evidence) -> tuple[Finding, ...]:
    """What is wrong with the columns, and then what else is wrong with the dimensions."""
    found = columns.examined(evidence)
    return (*found, *dimensions.examined(evidence, found), *evidence.own)
