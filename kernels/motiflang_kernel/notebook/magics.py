"""The magics that only Motif Lang has."""

from typing import Any

from ipymotley.magic import Cell, MagicCall, Role, magic


@magic("%define", Role.OPTION)
def define(cell: Cell[Any], call: MagicCall) -> None:
    """Add this cell's sections, and run none of them."""
    cell.plan.options["define"] = ""


@magic("%asm", Role.OPTION)
def asm(cell: Cell[Any], call: MagicCall) -> None:
    """Read this cell as `section N` lines and one instruction a line, and turn them into rows."""
    cell.plan.options["asm"] = ""
