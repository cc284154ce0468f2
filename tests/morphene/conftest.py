import pytest

from support.cells import Cells


@pytest.fixture
def cells():
    return Cells("morphene")


@pytest.fixture
def prelude(cells):
    """A session in which `%prelude` has run."""
    cells.run("%prelude")
    return cells
