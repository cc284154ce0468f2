"""`%save`: the program as rows of text, or as a picture."""

from ipymotley.errors import ProgramError
from motiflang_kernel.model.program import Program
from motiflang_kernel.runtime.machine import StackMachine
from motiflang_kernel.syntax.assembler import as_text


def save_text(machine: StackMachine) -> bytes:
    """The palette and all sections, a row to a line."""
    program = _to_save(machine)
    return "".join(f"{row}\n" for row in as_text(list(program.rows(program.order)), program.palette)).encode()


def save_png(machine: StackMachine) -> bytes:
    """The same rows as pixels."""
    from motiflang_kernel.syntax import png

    return png.write(_to_save(machine))


def _to_save(machine: StackMachine) -> Program:
    if not machine.state.program.palette.rows:
        raise ProgramError("found no program to save; expected a cell with rows, or `%asm`, to have run")
    return machine.state.program
