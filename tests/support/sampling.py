"""Sends a sample of a test's parameters through a slow path, and the rest only in `make test-all`."""

import pytest


def sample(values, chosen):
    """The values, for `parametrize` or a fixture's `params`. All but the chosen are marked `exhaustive`.

    A tuple stands for several parameters, as it does in `parametrize`.
    """
    values, chosen = list(values), list(chosen)
    assert chosen and all(value in values for value in chosen), "the sample has to be among the values"
    return [
        pytest.param(
            *(value if isinstance(value, tuple) else [value]),
            marks=[] if value in chosen else [pytest.mark.exhaustive],
        )
        for value in values
    ]
