"""mosaic's own magics, and the forms that `%save` writes."""

import re

from ipymotley.errors import ProgramError
from ipymotley.magic import Cell, MagicCall, Role, magic
from ipymotley.settings import OFF
from ipymotley.stepping.recording import Recording
from mosaic_kernel.explain.why import explain
from mosaic_kernel.runtime.machine import MosaicMachine

_UNWRITABLE = re.compile("[\\s\0]")


@magic("%order rows or columns", Role.COMMAND)
def order(cell: Cell[MosaicMachine], call: MagicCall) -> None:
    """From now on, take the first match by rows, as one reads, or by columns, as the original does."""
    if call.text not in ("rows", "columns"):
        raise call.wrong("`rows` or `columns`")
    cell.host.settings = cell.host.settings.with_choice("order", call.text)


@magic("%why", Role.REPORT)
def why(cell: Cell[MosaicMachine], call: MagicCall) -> None:
    """For each pattern of the last program, show its nearest miss and the first tile that differs."""
    cell.show(explain(cell.machine))


@magic("%animate", Role.OPTION)
def animate(cell: Cell[MosaicMachine], call: MagicCall) -> None:
    """Show this cell's run as a GIF, with a frame at each `.`, or else at evenly spaced steps."""

    def show(recording: Recording[MosaicMachine]) -> None:
        from mosaic_kernel.notebook.animation import animate

        for output in animate(recording, cell.machine.take_frames()):
            cell.show(output)

    cell.plan.on_recording.append(show)


def as_source(machine: MosaicMachine) -> bytes:
    for tile in machine.tiling.census():
        if found := _UNWRITABLE.search(tile):
            message = (
                f"cannot save the mosaic as source: a tile holds U+{ord(found[0]):04X}, which source cannot"
            )
            raise ProgramError(message, hint="Replace such tiles first, or save a picture.")
    text = machine.text(OFF) + "\n"
    # A file's reader drops a byte-order mark, which is a colour here.
    return ("\n" * text.startswith("\ufeff") + text).encode()


def as_png(machine: MosaicMachine) -> bytes:
    from ipymotley.display import pictures
    from mosaic_kernel.explain.pictures import drawing

    return pictures.png(drawing.whole(machine.tiling, machine.host.settings), effort=6)


SAVERS = {".mosaic": as_source, ".png": as_png}
