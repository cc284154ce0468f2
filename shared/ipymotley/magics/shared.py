"""The magics that the kernels share. Each docstring is that magic's entry in `%help`."""

from typing import Any

from ipymotley import files, markup
from ipymotley.errors import ProgramError
from ipymotley.input import Input
from ipymotley.language import Language
from ipymotley.magic import Magic, MagicCall, Role, magic
from ipymotley.magics import expect as checking
from ipymotley.magics import saving
from ipymotley.magics.context import SessionCell
from ipymotley.output import Output
from ipymotley.settings import OFF
from ipymotley.stepping.recording import Recording


@magic("%help [NAME]", Role.VIEW)
def help_(cell: SessionCell, call: MagicCall) -> None:
    """Show a guide to the language and list the magics, or explain one magic."""
    from ipymotley.magics import guide

    magics = cell.magics
    if not call.text:
        cell.show(guide.overview(cell.language, magics.values()))
    elif found := magics.get(call.text.removeprefix("%")):
        cell.show(guide.entry(found))
    else:
        raise call.wrong(f"the name of a magic ({', '.join(magics)})")


@magic("%state", Role.REPORT, reads_history=True)
def state(cell: SessionCell, call: MagicCall) -> None:
    """Show all that the kernel holds."""
    for output in cell.language.state(cell.machine):
        cell.show(output)


@magic("%reset", Role.COMMAND)
def reset(cell: SessionCell, call: MagicCall) -> None:
    """Start afresh, settings included. `%undo` takes this back too."""
    cell.reset()


@magic("%undo", Role.COMMAND, reads_history=True)
def undo(cell: SessionCell, call: MagicCall) -> None:
    """Take back the last change of state."""
    undone = cell.undo()
    text = f"Took back {undone}. `%redo` undoes that." if undone else "There is nothing to undo."
    cell.show(markup.remark(text))


@magic("%redo", Role.COMMAND, reads_history=True)
def redo(cell: SessionCell, call: MagicCall) -> None:
    """Bring back what `%undo` took."""
    redone = cell.redo()
    cell.show(markup.remark(f"Brought back {redone}." if redone else "There is nothing to redo."))


@magic("%run FILE", Role.PROGRAM)
def run(cell: SessionCell, call: MagicCall) -> None:
    """Run a file as this cell's program. Any text below runs after it."""
    path = files.path_of(call.text)
    cell.plan.sources.append(files.read_source(path, cell.host, cell.language.binary_endings, call.place))


@magic("%save FILE", Role.REPORT, reads_history=True)
def save(cell: SessionCell, call: MagicCall) -> None:
    """Write the state to a file, in the form that its ending names."""
    path, savers = files.path_of(call.text), cell.language.savers
    if not savers:
        raise ProgramError(f"{cell.language.title} has no form in which to save its state", call.place)
    if path.suffix.lower() not in savers:
        raise call.wrong(f"a name that ends in {' or '.join(savers)}")
    saving.save_later(cell, path, call.place)


@magic('%input "TEXT" or < FILE', Role.OPTION)
def input_(cell: SessionCell, call: MagicCall) -> None:
    """Give this cell its whole input, as a JSON string or from a file."""
    if not call.text.startswith("<"):
        cell.plan.input = Input(call.json_string().encode())
    elif not (name := call.text[1:].strip()):
        raise call.wrong("the name of a file after `<`")
    else:
        cell.plan.input = Input(
            files.read_input(files.path_of(name), cell.host, cell.language.reads_bytes, call.place)
        )


@magic("%time", Role.REPORT)
def time(cell: SessionCell, call: MagicCall) -> None:
    """Show this cell's steps and the time that they took."""
    cell.show(markup.remark(cell.runner.summary()))


@magic("%expect TEXT", Role.CHECK)
def expect(cell: SessionCell, call: MagicCall) -> None:
    """Fail unless the result, or what was printed, is TEXT, which may be a JSON string.
    While the program still holds a blank, `???`, it is an open exercise and does not run."""
    if not checking.is_met(cell, call):
        raise checking.failure(cell, call)
    cell.show(markup.remark("✓ As expected."))


@magic("%given TEXT", Role.CHECK)
def given(cell: SessionCell, call: MagicCall) -> None:
    """Begin one case of an exercise. The `%input` and `%expect` lines under it belong to that case.
    TEXT is what the case runs on, and may be a JSON string."""
    # The cell hands these lines to `cases.check_all`, since they only make sense together.


@magic("%limit [NAME] [N or off]", Role.COMMAND)
def limit(cell: SessionCell, call: MagicCall) -> None:
    """List the limits, or set one from now on. With no name, N is for `steps`, and `off` is for all."""
    settings = cell.host.settings
    match call.text.split():
        case []:
            cell.show(_limits_table(cell))
        case ["off"]:
            cell.host.settings = settings.without_limits()
        case [amount] if "steps" in settings.limits and amount not in settings.limits:
            cell.host.settings = settings.with_limits({"steps": call.whole_number(amount)})
        case [name, amount] if name in settings.limits:
            value = OFF if amount == "off" else call.whole_number(amount)
            cell.host.settings = settings.with_limits({name: value})
        case _:
            raise call.wrong(f"the name of a limit ({', '.join(settings.limits)}) and a number")
    if ceiling := cell.host.ceiling:
        limits = cell.host.settings.limits
        cell.host.settings = settings.with_limits(
            {name: min(limit.value, ceiling.limit(name)) for name, limit in limits.items()}
        )


def _limits_table(cell: SessionCell) -> Output:
    rows = [
        (limit.name, "off" if limit.value == OFF else f"{limit.value:,}", limit.counts)
        for limit in cell.host.settings.limits.values()
    ]
    html = markup.table(["Limit", "Now", "Counts"], [(markup.code(name), *rest) for name, *rest in rows])
    return Output(markup.text_table(rows), html)


@magic("%steps N", Role.OPTION)
def steps(cell: SessionCell, call: MagicCall) -> None:
    """Pause this cell after N steps, with the state so far as its result."""
    cell.plan.max_steps = call.whole_number()


@magic("%continue", Role.RESUME)
def continue_(cell: SessionCell, call: MagicCall) -> None:
    """Go on from a pause, whether `%steps`, a limit or an interrupt made it."""
    if not cell.machine.prepare_resume():
        hint = "`%continue` goes in a new cell, below the one that paused."
        raise ProgramError("found no paused program to continue", call.place, hint)
    cell.plan.resumes = True


@magic("%trace", Role.OPTION)
def trace(cell: SessionCell, call: MagicCall) -> None:
    """List this cell's steps, with what each one changed marked."""
    cell.plan.traced = True


@magic("%watch", Role.OPTION)
def watch(cell: SessionCell, call: MagicCall) -> None:
    """Run the cell, then step through that run forward and back, play it, or go to a chosen rule."""
    cell.language.stepper(cell.machine)  # a language that has none says so now, before the run

    def show(recording: Recording[Any]) -> None:
        from ipymotley.stepping.watch import show_watch

        show_watch(cell, recording)

    cell.plan.on_recording.append(show)


def magics_of(language: Language[Any]) -> dict[str, Magic]:
    """All the magics of a language's kernel, by name, in the order in which `%help` lists them."""
    always = [help_, state, reset, undo, redo, run, save, input_, time, expect, given, limit]
    stepping = [steps, continue_, trace, watch] if language.takes_steps else []
    return {each.name: each for each in (*always, *stepping, *language.magics)}
