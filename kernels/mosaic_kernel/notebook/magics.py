"""mosaic's own magics."""

from ipymotley.magic import Cell, MagicCall, Role, magic
from ipymotley.stepping.recording import Recording
from mosaic_kernel.explain.why import explain
from mosaic_kernel.runtime.frames import Frames
from mosaic_kernel.runtime.machine import MosaicMachine


@magic("%order rows or columns", Role.COMMAND)
def order(cell: Cell[MosaicMachine], call: MagicCall) -> None:
    """From now on, take the first match by rows, as one reads, or by columns, as the original does."""
    if call.text not in ("rows", "columns"):
        raise call.wrong("`rows` or `columns`")
    cell.host.settings = cell.host.settings.with_choice("order", call.text)


@magic("%style tiles or stones", Role.COMMAND)
def style(cell: Cell[MosaicMachine], call: MagicCall) -> None:
    """From now on, draw each tile flat, or as small stones in grout."""
    if call.text not in ("tiles", "stones"):
        raise call.wrong("`tiles` or `stones`")
    cell.host.settings = cell.host.settings.with_choice("style", call.text)


@magic("%why", Role.REPORT)
def why(cell: Cell[MosaicMachine], call: MagicCall) -> None:
    """For each pattern of the last program, show its nearest miss and the first tile that differs."""
    cell.show(explain(cell.last_attempt()))


@magic("%animate", Role.OPTION)
def animate(cell: Cell[MosaicMachine], call: MagicCall) -> None:
    """Show this cell's run as a GIF, with a frame at each `.`, or else at its steps."""

    def show(recording: Recording[MosaicMachine]) -> None:
        from mosaic_kernel.notebook.animation import animate

        for output in animate(recording, cell.machine):
            cell.show(output)
        cell.machine.frames = Frames()  # They have been shown, so no strip of them follows.

    cell.plan.on_recording.append(show)
