import json

import pytest

from support.cells import Cells


@pytest.fixture
def cells(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Cells("motif")


@pytest.fixture
def buckets(cells):
    """Runs a cell, and gives its result as lists."""
    return lambda code, **options: json.loads(cells.run(code, **options).result)
