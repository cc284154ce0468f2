from pathlib import Path

import pytest

from support.cells import Cells

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.fixture
def cells():
    return Cells("modal")


@pytest.fixture
def pcf(cells):
    """`pcf(old, new)` loads the example library and language as cells 1 and 2, with one text replaced."""

    def load(old="", new=""):
        texts = [(EXAMPLES / name).read_text("utf-8") for name in ("lib.modal", "pcf.modal")]
        assert not old or sum(text.count(old) for text in texts) == 1
        for text in texts:
            cells.run(text.replace(old, new))
        return cells

    return load
