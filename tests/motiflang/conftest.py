import pytest

from support.cells import Cells


@pytest.fixture
def cells():
    return Cells("motiflang")
