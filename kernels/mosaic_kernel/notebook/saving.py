"""The forms in which `%save` writes the mosaic."""

import re

from ipymotley.errors import ProgramError
from ipymotley.settings import OFF
from mosaic_kernel.runtime.machine import MosaicMachine

_WHITE_SPACE = re.compile(r"\s")


def as_source(machine: MosaicMachine) -> bytes:
    """The text form. `i` can give a tile a symbol that counts as white space, which no source can spell."""
    for tile in machine.tiling.census():
        if found := _WHITE_SPACE.search(tile):
            message = f"a tile holds U+{ord(found[0]):04X}, which is white space in a program"
            raise ProgramError(message, hint="Replace such tiles first, or save a picture.")
    return (machine.text(OFF) + "\n").encode()


def as_png(machine: MosaicMachine) -> bytes:
    """A picture of the whole mosaic, in the present style."""
    from ipymotley.display import pictures
    from mosaic_kernel.explain.pictures import drawing

    return pictures.png(drawing.whole(machine.tiling, machine.host.settings), effort=6)


SAVERS = {".mosaic": as_source, ".png": as_png}
