"""What a Motif Lang cell did: the sections that it defined, and its work on the stack and memory."""

from collections.abc import Sequence
from dataclasses import replace

from ipymotley.errors import ProgramError
from ipymotley.language import Changes, Draft
from ipymotley.source import Source, counted
from motiflang_kernel.model.program import Program, Section, reachable
from motiflang_kernel.model.state import Snapshot
from motiflang_kernel.runtime.machine import StackMachine

MAX_PROGRAM_CHARS = 50_000  # a longer cell is not read again just for a note


class MotifLangChanges(Changes[Snapshot]):
    """See `Changes`."""

    def describe(self, before: Snapshot, after: Snapshot) -> str:
        sections = list(_added(before, after))
        parts = ["the palette"] * (after.program.palette is not before.program.palette)
        if sections:
            parts.append(
                f"section {sections[0]}" if len(sections) == 1 else counted(len(sections), "section")
            )
        changed = ["the stack"] * (after.stack != before.stack) + ["memory"] * (after.memory != before.memory)
        if changed:
            parts.append(f"the work on {' and '.join(changed)}")
        return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]])) or "the work"

    def carry_over(
        self, before: Snapshot, after: Snapshot, onto: Snapshot, same_start: bool
    ) -> Snapshot | None:
        """A `%define` cell depends on nothing but the palette, so it fits any state with the same one."""
        if same_start:
            return after
        is_definition = after.only_defined and after.starts is not before.starts
        if not is_definition or onto.program.palette != before.program.palette:
            return None
        if after.program.palette is not before.program.palette:
            return after  # a palette starts a new program, so nothing of `onto` is left
        added, held = _added(before, after), onto.program
        main = next(iter(after.added), None) if held.main is None else held.main
        program = Program(held.palette, {**held.sections, **added}, main)
        return replace(after, program=program, stack=onto.stack, memory=onto.memory)

    def would_apply(
        self, machine: StackMachine, program: Draft, below: Sequence[tuple[Snapshot, Snapshot]]
    ) -> tuple[int, str] | None:
        if len(program.text) > MAX_PROGRAM_CHARS:
            return None
        source, options = Source(program.text), program.options
        try:
            layout = machine.layout_of(source, options)
            if layout.sections and not layout.palette and not machine.state.program.palette.rows:
                palettes = (
                    at for at, (_, after) in enumerate(below) if after.program.palette.width == layout.width
                )
                return next(((at, "the palette") for at in palettes), None)
            machine.load(source, options)
        except ProgramError:
            return None
        state = machine.state
        for colour in reachable(state.program, state.position[0]) if state.position else ():
            for index, (before, after) in enumerate(below):
                if colour not in state.program.sections and colour in _added(before, after):
                    return index, f"section {colour}"
        return None


def _added(before: Snapshot, after: Snapshot) -> dict[int, Section]:
    earlier = before.program.sections
    return {colour: new for colour, new in after.program.sections.items() if earlier.get(colour) is not new}
