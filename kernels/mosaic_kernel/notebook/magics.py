"""mosaic's own magics."""

from ipymotley.arguments import one_of
from ipymotley.magic import Cell, MagicCall, Role, magic
from ipymotley.stepping.recording import Recording
from mosaic_kernel.explain.why import explain
from mosaic_kernel.runtime.frames import Frames
from mosaic_kernel.runtime.machine import MosaicMachine


@magic("%order rows or columns", Role.SETTING, one_of("rows", "columns"))
def order(cell: Cell[MosaicMachine], call: MagicCall[str]) -> None:
    """From now on, take the first match by rows, as one reads, or by columns, as the original does."""
    cell.host.set("order", call.value)


@magic("%style tiles or stones", Role.SETTING, one_of("tiles", "stones"))
def style(cell: Cell[MosaicMachine], call: MagicCall[str]) -> None:
    """From now on, draw each tile flat, or as small stones in grout."""
    cell.host.set("style", call.value)


@magic("%why", Role.REPORT)
def why(cell: Cell[MosaicMachine], call: MagicCall[None]) -> None:
    """For each pattern of the last program, show its nearest miss and the first tile that differs."""
    cell.show(explain(cell.last_attempt()))


@magic("%animate", Role.OPTION)
def animate(cell: Cell[MosaicMachine], call: MagicCall[None]) -> None:
    """Show this cell's run as a GIF, with a frame at each `.`, or else at its steps."""

    def show(recording: Recording[MosaicMachine]) -> None:
        from mosaic_kernel.notebook.animation import animate

        for output in animate(recording, cell.machine):
            cell.show(output)
        cell.machine.frames = Frames()  # They have been shown, so no strip of them follows.

    cell.plan.on_recording.append(show)
