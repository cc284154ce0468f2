"""mosaic's limits, as `%limit` lists them."""

from ipymotley.settings import Limit, step_limit
from mosaic_kernel.model.tiling import SIDE

LIMITS = (
    step_limit(10_000_000),
    Limit("tiles", 1_000_000, "non-blank tiles in the mosaic"),
    Limit("spread", 50_000, f"squares of {SIDE} by {SIDE} places that hold a tile"),
    Limit("program", 100_000, "tiles and commands in a program's instructions"),
    Limit("text", 50_000_000, "characters in the mosaic's whole text form"),
    Limit("pixels", 25_000_000, "pixels in a picture of the whole mosaic"),
)
