"""The limits on a Motif Lang program and its run."""

from ipymotley.settings import Limit, step_limit

LIMITS = (
    step_limit(500_000_000),
    Limit("stack", 1_000_000, "values on the stack"),
    Limit("calls", 100_000, "calls inside one another"),
    Limit("symbols", 1_000_000, "symbols in a cell or a file"),
    Limit("cluster", 100, "code points in one symbol of the palette"),
    Limit("pixels", 25_000_000, "pixels in a PNG file"),
)
