"""The magics that only Motif Lang has. Each only declares an option, which the machine reads."""

from typing import Any

from ipymotley.magic import Cell, MagicCall, Role, magic


@magic("%define", Role.OPTION, option="define")
def define(cell: Cell[Any], call: MagicCall[None]) -> None:
    """Add this cell's sections, and run none of them."""


@magic("%asm", Role.OPTION, option="asm")
def asm(cell: Cell[Any], call: MagicCall[None]) -> None:
    """Read this cell as `section N` lines and one instruction a line, and turn them into rows."""
