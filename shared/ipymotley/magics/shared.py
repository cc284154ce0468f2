"""The magics that the kernels share. Each docstring is that magic's entry in `%help`."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ipymotley import files, markup
from ipymotley.arguments import (
    FILE,
    JSON_STRING_OR_FILE,
    TEXT,
    TEXT_OR_JSON_STRING,
    WHOLE_NUMBER,
    FileName,
    optional,
    whole_number,
)
from ipymotley.errors import ProgramError
from ipymotley.input import Input
from ipymotley.language import Language
from ipymotley.magic import Argument, Magic, MagicCall, Role, magic
from ipymotley.magics import saving
from ipymotley.magics.context import SessionCell
from ipymotley.magics.expect import Check
from ipymotley.output import Output
from ipymotley.record import STD
from ipymotley.settings import OFF
from ipymotley.source import Place, Source
from ipymotley.stepping.recording import Recording


@magic("%help [NAME]", Role.VIEW, optional(TEXT))
def help_(cell: SessionCell, call: MagicCall[str | None]) -> None:
    """Show a guide to the language and list the magics, or explain one magic."""
    from ipymotley.magics import guide

    magics = cell.magics
    if not call.value:
        cell.show(guide.overview(cell.language, magics.values()))
    elif found := magics.get(call.value.removeprefix("%")):
        cell.show(guide.entry(found))
    else:
        raise call.wrong(f"the name of a magic ({', '.join(magics)})")


@magic("%state", Role.REPORT, reads_history=True)
def state(cell: SessionCell, call: MagicCall[None]) -> None:
    """Show all that the kernel holds."""
    for output in cell.language.state(cell.machine):
        cell.show(output)


@magic("%reset", Role.RESET)
def reset(cell: SessionCell, call: MagicCall[None]) -> None:
    """Start afresh, settings included. `%undo` takes this back too."""
    cell.reset()


@magic("%undo", Role.COMMAND, reads_history=True)
def undo(cell: SessionCell, call: MagicCall[None]) -> None:
    """Take back the last change of state."""
    undone = cell.undo()
    text = f"Took back {undone}. `%redo` undoes that." if undone else "There is nothing to undo."
    cell.show(markup.remark(text))


@magic("%redo", Role.COMMAND, reads_history=True)
def redo(cell: SessionCell, call: MagicCall[None]) -> None:
    """Bring back what `%undo` took."""
    redone = cell.redo()
    cell.show(markup.remark(f"Brought back {redone}." if redone else "There is nothing to redo."))


@magic("%run FILE", Role.PROGRAM, FILE)
def run(cell: SessionCell, call: MagicCall[FileName]) -> None:
    """Run a file as this cell's program. Any text below runs after it."""
    cell.plan.sources.append(read_program(files.path_of(call.value), cell, call.place))


def read_program(path: Path, cell: SessionCell, place: Place) -> Source:
    """The file that a `%run` names."""
    if path.suffix.lower() == ".ipynb":
        name = files.shown(path)
        how = f"`%use {name}` loads its rules." if cell.language.std else "`motley run` runs its cells."
        raise ProgramError(f"found the notebook {name}; expected a program file", place, how)
    return files.read_source(path, cell.host, cell.language.binary_endings, place)


@magic("%use NAME", Role.LIBRARY, replace(FILE, words=[STD]))
def use(cell: SessionCell, call: MagicCall[FileName]) -> None:
    """Load a library: a program file, a notebook, or `std`. It shows nothing, and is loaded only once."""
    cell.use(call.value, call.place)


@magic("%save FILE", Role.SAVE, FILE, reads_history=True)
def save(cell: SessionCell, call: MagicCall[FileName]) -> None:
    """Write the state to a file, in the form that its ending names."""
    path, savers = files.path_of(call.value), cell.language.savers
    if not savers:
        raise ProgramError(f"{cell.language.title} has no form in which to save its state", call.place)
    if path.suffix.lower() not in savers:
        raise call.wrong(f"a name that ends in {' or '.join(savers)}")
    saving.save_later(cell, path, call.place)


@magic('%input "TEXT" or < FILE', Role.INPUT, JSON_STRING_OR_FILE)
def input_(cell: SessionCell, call: MagicCall[str | FileName]) -> None:
    """Give this cell its whole input, as a JSON string or from a file."""
    if isinstance(call.value, FileName):
        data = files.read_input(files.path_of(call.value), cell.host, cell.language.reads_bytes, call.place)
    else:
        data = call.value.encode()
    cell.plan.input = Input(data)


@magic("%time", Role.REPORT, needs_program=True)
def time(cell: SessionCell, call: MagicCall[None]) -> None:
    """Show this cell's steps and the time that they took."""
    cell.show(markup.remark(cell.runner.summary()))


@magic("%expect TEXT", Role.CHECK, TEXT_OR_JSON_STRING)
def expect(cell: SessionCell, call: MagicCall[str]) -> None:
    """Fail unless the result, or what was printed, is TEXT, which may be a JSON string.
    While the program still holds a blank, `???`, it is an open exercise and does not run."""
    check = Check(cell.language, cell.machine_to_check(), call)
    if not check.is_met():
        raise check.failure(cell.host)
    cell.show(markup.remark("✓ As expected."))


@magic("%given TEXT", Role.CASE, TEXT_OR_JSON_STRING)
def given(cell: SessionCell, call: MagicCall[str]) -> None:
    """Begin one case of an exercise. The `%input` and `%expect` lines under it belong to that case.
    TEXT is what the case runs on, and may be a JSON string."""
    # The cell hands these lines to `cases.check_all`, since they only make sense together.


def _limit_magic(names: Sequence[str]) -> Magic:
    """`%limit`, for a kernel whose limits have these names."""

    def read(call: MagicCall[Any]) -> dict[str, int]:
        match call.text.split():
            case ["off"]:
                return dict.fromkeys(names, OFF)
            case [amount] if "steps" in names and amount not in names:
                return {"steps": whole_number(call, amount)}
            case [name, amount] if name in names:
                return {name: OFF if amount == "off" else whole_number(call, amount)}
        raise call.wrong(f"the name of a limit ({', '.join(names)}) and a number")

    @magic("%limit [NAME] [N or off]", Role.SETTING, optional(Argument(read, [*names, "off"])))
    def limit(cell: SessionCell, call: MagicCall[dict[str, int] | None]) -> None:
        """List the limits, or set one from now on. With no name, N is for `steps`, and `off` is for all."""
        if not call.value:
            cell.show(_limits_table(cell))
        for name, value in (call.value or {}).items():
            cell.host.set(name, value)

    return limit


def _limits_table(cell: SessionCell) -> Output:
    rows = [
        (limit.name, "off" if limit.value == OFF else f"{limit.value:,}", limit.counts)
        for limit in cell.host.settings.limits.values()
    ]
    html = markup.table(["Limit", "Now", "Counts"], [(markup.code(name), *rest) for name, *rest in rows])
    return Output(markup.text_table(rows), html)


@magic("%steps N", Role.OPTION, WHOLE_NUMBER)
def steps(cell: SessionCell, call: MagicCall[int]) -> None:
    """Pause this cell after N steps, with the state so far as its result."""
    cell.plan.max_steps = call.value


@magic("%continue", Role.RESUME, reads_history=True)
def continue_(cell: SessionCell, call: MagicCall[None]) -> None:
    """Go on from a pause, whether `%steps`, a limit or an interrupt made it."""
    if not cell.machine.prepare_resume():
        hint = "`%continue` goes in a new cell, below the one that paused."
        raise ProgramError("found no paused program to continue", call.place, hint)
    cell.plan.resumes = True


@magic("%trace", Role.OPTION)
def trace(cell: SessionCell, call: MagicCall[str | None]) -> None:
    """List this cell's steps, with what each one changed marked."""
    cell.plan.traced, cell.plan.traced_word = True, call.value


def _call_magics(name: str) -> list[Magic]:
    """`%trace` with an argument, and `%calls`, for a kernel whose calls start with a "WORD" or a "KEY"."""

    def read(call: MagicCall[Any]) -> str:
        if name == "KEY":
            return TEXT_OR_JSON_STRING.read(call)  # a key may be a space
        if re.search(r"[\s()]", call.text):
            raise call.wrong("one word")
        return call.text

    @magic(f"%calls [{name}]", Role.EXPLAIN, optional(Argument(read, is_program_text=True)))
    def calls(cell: SessionCell, call: MagicCall[str | None]) -> None:
        """Show what each call turned into, with the calls that it made folded inside it.
        In a cell with no program, it is about the last program that ran."""
        from ipymotley.stepping.call_tree import call_tree

        if run := cell.last_run():
            cell.show(call_tree(run, call.value))

    noun = name.lower()
    return [
        replace(
            trace,
            usage=f"%trace [{name}]",
            summary=f"{trace.summary} A {noun} picks out the steps that involve it.",
            argument=calls.argument,
        ),
        replace(calls, summary=f"{calls.summary} A {noun} picks out the calls that start with it."),
    ]


@magic("%profile", Role.EXPLAIN)
def profile(cell: SessionCell, call: MagicCall[None]) -> None:
    """List the rules that fired in this cell, the busiest first.
    In a cell with no program, it is about the last program that ran."""
    from ipymotley.stepping.profile import profile_table

    if run := cell.last_run():
        cell.show(profile_table(run))


@magic("%watch", Role.OPTION)
def watch(cell: SessionCell, call: MagicCall[None]) -> None:
    """Run the cell, then step through that run forward and back, play it, or go to a chosen rule."""
    cell.language.stepper(cell.machine)  # a language that has none says so now, before the run

    def show(recording: Recording[Any]) -> None:
        from ipymotley.stepping.watch import show_watch

        show_watch(cell, recording)

    cell.plan.on_recording.append(show)


def magics_of(language: Language[Any]) -> dict[str, Magic]:
    """All the magics of a language's kernel, by name, in the order in which `%help` lists them."""
    limit = _limit_magic([each.name for each in language.all_limits])
    always = [help_, state, reset, undo, redo, run, save, input_, time, expect, given, limit]
    always += [use] if language.std else []
    stepping = [steps, continue_, trace, watch] if language.takes_steps else []
    if language.call_name:
        stepping += _call_magics(language.call_name)
    if language.has_profile:
        stepping.append(profile)
    magics = {each.name: each for each in (*always, *stepping, *language.magics)}
    return magics | {help_.name: replace(help_, argument=replace(help_.argument, words=list(magics)))}
