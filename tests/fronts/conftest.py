import shlex

import pytest

from pyhomals.cli import main


@pytest.fixture
def run(capsys):
    """Runs a line of the command, and gives its status, output and errors."""
    return lambda line: (main(shlex.split(line)), *capsys.readouterr())
