"""The magics that the kernels share. Each docstring is that magic's entry in `%help`."""

from typing import Any

from ipymotley import files
from ipymotley import markup
from ipymotley.session.cell import Cell
from ipymotley.errors import ProgramError
from ipymotley.input import Input
from ipymotley.magic import MagicCall, Magic, Role, magic
from ipymotley.output import Output
from ipymotley.stepping.recording import Recording
from ipymotley.settings import OFF
from ipymotley.source import counted


@magic("%help [NAME]", Role.COMMAND)
def help_(cell: Cell[Any], call: MagicCall) -> None:
    """Show a guide to the language and list the magics, or explain one magic."""
    from ipymotley.magics import guide

    magics = cell.session.magics
    if not call.text:
        cell.show(guide.overview(cell.language, magics.values()))
    elif found := magics.get(call.text.removeprefix("%")):
        cell.show(guide.entry(found))
    else:
        raise call.wrong(f"the name of a magic ({', '.join(magics)})")


@magic("%state", Role.REPORT)
def state(cell: Cell[Any], call: MagicCall) -> None:
    """Show all that the kernel holds."""
    for output in cell.language.state(cell.machine):
        cell.show(output)


@magic("%reset", Role.COMMAND)
def reset(cell: Cell[Any], call: MagicCall) -> None:
    """Start afresh, settings included. `%undo` takes this back too."""
    cell.session.reset()


@magic("%undo", Role.COMMAND)
def undo(cell: Cell[Any], call: MagicCall) -> None:
    """Take back the last change of state."""
    undone = cell.session.undo()
    cell.show(markup.remark("Took back the last change." if undone else "There is nothing to undo."))


@magic("%run FILE", Role.PROGRAM)
def run(cell: Cell[Any], call: MagicCall) -> None:
    """Run a file as this cell's program. Any text below runs after it."""
    path = files.path_of(call.text)
    cell.sources.append(files.read_source(path, cell.host, cell.language.binary_endings, call.place))


@magic("%save FILE", Role.REPORT)
def save(cell: Cell[Any], call: MagicCall) -> None:
    """Write the state to a file, in the form that its ending names."""
    path, savers = files.path_of(call.text), cell.language.savers
    if not (saver := savers.get(path.suffix.lower())):
        raise call.wrong(f"a name that ends in {' or '.join(savers)}")
    data = saver(cell.machine)
    files.write(path, data, call.place)
    cell.show(markup.remark(f"Saved {path} ({counted(len(data), 'byte')})."))


@magic('%input "TEXT" or < FILE', Role.OPTION)
def input_(cell: Cell[Any], call: MagicCall) -> None:
    """Give this cell its whole input, as a JSON string or from a file."""
    if not call.text.startswith("<"):
        cell.input = Input(call.json_string().encode())
    elif not (name := call.text[1:].strip()):
        raise call.wrong("the name of a file after `<`")
    else:
        cell.input = Input(
            files.read_input(files.path_of(name), cell.host, cell.language.reads_bytes, call.place)
        )


@magic("%time", Role.REPORT)
def time(cell: Cell[Any], call: MagicCall) -> None:
    """Show this cell's steps and the time that they took."""
    cell.show(markup.remark(cell.runner.summary()))


@magic("%expect TEXT", Role.REPORT)
def expect(cell: Cell[Any], call: MagicCall) -> None:
    """Fail unless the result, or what was printed, is TEXT, which may be a JSON string.
    While the program still holds a blank, `???`, it is an open exercise and does not run."""
    from ipymotley.magics.expect import check

    check(cell, call)
    cell.show(markup.remark("✓ As expected."))


@magic("%limit [NAME] [N or off]", Role.COMMAND)
def limit(cell: Cell[Any], call: MagicCall) -> None:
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


def _limits_table(cell: Cell[Any]) -> Output:
    rows = [
        (limit.name, "off" if limit.value == OFF else f"{limit.value:,}", limit.counts)
        for limit in cell.host.settings.limits.values()
    ]
    html = markup.table(["Limit", "Now", "Counts"], [(markup.code(name), *rest) for name, *rest in rows])
    return Output(markup.text_table(rows), html)


@magic("%steps N", Role.OPTION)
def steps(cell: Cell[Any], call: MagicCall) -> None:
    """Pause this cell after N steps, with the state so far as its result."""
    cell.max_steps = call.whole_number()


@magic("%continue", Role.RESUME)
def continue_(cell: Cell[Any], call: MagicCall) -> None:
    """Go on from a pause, whether `%steps`, a limit or an interrupt made it."""
    if not cell.machine.prepare_resume():
        raise ProgramError("found no paused program to continue", call.place)
    cell.resumes = True


@magic("%trace", Role.OPTION)
def trace(cell: Cell[Any], call: MagicCall) -> None:
    """List this cell's steps, with what each one changed marked."""
    cell.traced = True


@magic("%watch", Role.OPTION)
def watch(cell: Cell[Any], call: MagicCall) -> None:
    """Run the cell, then step through that run forward and back, play it, or go to a chosen rule."""

    def show(recording: Recording[Any]) -> None:
        from ipymotley.stepping.watch import show_watch

        show_watch(cell, recording)

    cell.on_recording.append(show)


def shared(takes_steps: bool) -> list[Magic]:
    always = [help_, state, reset, undo, run, save, input_, time, expect, limit]
    return [*always, steps, continue_, trace, watch] if takes_steps else always
