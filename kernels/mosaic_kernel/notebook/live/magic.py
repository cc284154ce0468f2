"""The magic `%live`. The widget is slow to import, so that waits until a cell uses it."""

from typing import Any

from ipymotley.arguments import optional, whole_number
from ipymotley.magic import Argument, Cell, MagicCall, Role, magic
from ipymotley.settings import OFF
from mosaic_kernel.runtime.machine import MosaicMachine

MAX_STEPS_A_FRAME = 1_000_000


def _stride(call: MagicCall[Any]) -> int:
    if not 1 <= (stride := whole_number(call)) <= MAX_STEPS_A_FRAME:
        raise call.wrong(f"a number of steps from 1 to {MAX_STEPS_A_FRAME:,}")
    return stride


@magic("%live [N]", Role.COMMAND, optional(Argument(_stride)))
def live(cell: Cell[MosaicMachine], call: MagicCall[int | None]) -> None:
    """Run this cell in a canvas that takes keys and paint, with a frame at each `.`, or else each N steps."""
    if cell.host.front.terminal:
        cell.host.notice("`%live` needs a notebook, so it does nothing here.")
        return

    def show() -> None:
        from mosaic_kernel.notebook.live.widget import show_board

        plan = cell.plan
        if plan.traced or plan.on_recording or plan.max_steps != OFF:
            cell.host.notice("`%steps`, `%trace`, `%watch` and `%animate` do nothing beside `%live`.")
        show_board(cell, call.value)

    if cell.has_program:
        cell.plan.instead_of_run = show
    elif not cell.plan.instead_of_run:
        cell.plan.instead_of_run = lambda: None  # The canvas goes on with a paused program, not `%continue`.
        show()
