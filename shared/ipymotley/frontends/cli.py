"""`motley`: reads the command line, and turns errors into messages. It also holds `motley run`."""

import argparse
import contextlib
import os
import sys
import traceback
from collections.abc import Callable, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ipymotley import files
from ipymotley.errors import InternalError, Interrupted, Pause, ProgramError
from ipymotley.front import Front
from ipymotley.frontends.arguments import WrongCall, set_limit
from ipymotley.frontends.python import Session
from ipymotley.frontends.teaching import check, course
from ipymotley.frontends.terminal import Terminal, say
from ipymotley.language import Language
from ipymotley.magics.saving import save_later
from ipymotley.session import notebooks, registry
from ipymotley.session.cell import Execution, Request
from ipymotley.session.notebooks import Notebook

FAILED = 1
# What a shell reports for a process that SIGINT or SIGPIPE has ended.
INTERRUPTED = 130
PIPE_CLOSED = 141
LIMIT: dict[str, Any] = {"action": "append", "default": [], "metavar": "[NAME=]N"}


def main(arguments: Sequence[str] | None = None) -> int:
    call = _parser().parse_args(arguments)
    parser: argparse.ArgumentParser = call.parser
    try:
        return int(call.command(call) or 0)
    except WrongCall as mistake:
        parser.error(str(mistake))
    except ProgramError as error:
        say(f"{error.title}: {error}")
        if isinstance(error, InternalError) and getattr(call, "debug", False):
            traceback.print_exception(error.__cause__)
        return INTERRUPTED if isinstance(error, Interrupted) else FAILED
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        return PIPE_CLOSED
    except OSError as error:
        say(f"Error: {error.filename}: {error.strerror}" if error.filename else f"Error: {error}")
        return FAILED


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="motley", description="Five small languages, in Jupyter and out.")
    parser.add_argument("--version", action="version", version=f"motley {version('ipymotley')}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def add(command: Callable[[argparse.Namespace], int | None]) -> argparse.ArgumentParser:
        own = commands.add_parser(
            command.__name__, help=command.__doc__, description=command.__doc__, allow_abbrev=False
        )
        own.set_defaults(command=command, parser=own)
        return own

    option = add(run).add_argument
    option("file", metavar="FILE", help="the program, or a notebook")
    option("--language", choices=registry.names(), help="needed when the file's ending does not tell")
    option("--dialect", metavar="NAME", help="for a language that has several, as %%dialect does")
    option("--use", action="append", default=[], metavar="LIB", help="load a library first, as %%use does")
    option("--debug", action="store_true", help="show Python's traceback if Motley itself fails")
    option("--trace", action="store_true", help="list every step on standard error")
    option(
        "--limit", **LIMIT, help="set a limit (steps, if unnamed); N may be `off`, which alone lifts them all"
    )
    option(
        "--save", action="append", default=[], metavar="FILE", help="write the final state, as %%save does"
    )

    own = add(course)
    option, form = own.add_argument, own.add_mutually_exclusive_group().add_argument
    option("folder", metavar="DIR", type=Path, help="made if it does not exist")
    form("--no-solutions", action="store_true", help="for students: without solutions and hidden cases")
    form("--nbgrader", action="store_true", help="as a course folder for nbgrader")
    option(
        "--from",
        dest="sources",
        action="extend",
        nargs="+",
        type=Path,
        metavar="PATH",
        help="your own notebooks, files or folders, in place of the lessons",
    )
    _add_terms(own, "--from checks the solutions")

    own = add(check)
    option = own.add_argument
    option("notebooks", metavar="NOTEBOOK", nargs="+", type=Path, help="or a folder of them")
    option("--against", metavar="TEACHER.ipynb", type=Path, help="take the checks from this copy")
    option("--csv", metavar="FILE", type=Path, help="also write the marks for a spreadsheet")
    _add_terms(own, "the notebooks run")

    option = add(install).add_mutually_exclusive_group().add_argument
    option("--user", action="store_true", help="for every Jupyter that you run (the default)")
    option("--sys-prefix", dest="prefix", action="store_const", const=sys.prefix, help="in this environment")
    option("--prefix", metavar="DIR", help="in the environment at DIR")
    return parser


def _add_terms(parser: argparse.ArgumentParser, when: str) -> None:
    parser.add_argument("--limit", **LIMIT, help=f"set a limit for each cell, while {when}")
    parser.add_argument("--timeout", metavar="SECONDS", type=float, help="for one whole notebook")


def run(call: argparse.Namespace) -> None:
    """Run a program, or a notebook's cells, on standard input and output."""
    path = files.path_of(call.file)
    if not os.path.exists(path) or path.is_dir():
        raise WrongCall(f"cannot read {path}: there is no such file")
    notebook = notebooks.read(path) if notebooks.is_notebook(path) else None
    session = Session(registry.find(call.language) if call.language else _language_of(path, notebook))
    language = session.language
    terminal = Terminal(result_is_output=not language.takes_steps)
    if call.trace and not language.takes_steps:
        raise WrongCall(f"--trace lists steps, and {language.name} takes none")
    if call.use and not language.std:
        raise WrongCall(f"--use loads a library, and {language.name} has none")
    if call.dialect:
        _set_dialect(session, call.dialect)
    for limit in call.limit:
        set_limit(session, limit)
    saves = list(map(files.path_of, call.save))
    for target in saves:
        _check_target(target, path, language)

    def use(cell: Execution) -> None:
        for name in call.use:
            cell.use(name, None)

    def load(cell: Execution) -> None:
        cell.plan.sources.append(files.read_source(path, cell.host, language.binary_endings))
        cell.plan.traced = call.trace

    def save(cell: Execution) -> None:
        for target in saves:
            save_later(cell, target)

    try:
        if call.use:
            session.execute(Request("", prepare=use), terminal)
        if notebook:
            _run_notebook(session, notebook, terminal, call.trace)
        else:
            session.execute(Request("", prepare=load), terminal)
        session.execute(Request("", prepare=save), Front())
    except Pause as pause:
        skipped = (f"The run did not end, so {target} was not written." for target in saves)
        pause.hint = "\n".join(filter(None, [pause.hint, *skipped]))
        raise
    finally:
        terminal.end_line()


def _run_notebook(session: Session, notebook: Notebook, terminal: Terminal, is_traced: bool) -> None:
    """As Run All does: from the top, in the notebook's folder, up to the first error."""

    def trace(cell: Execution) -> None:
        cell.plan.traced = is_traced

    with contextlib.chdir(notebook.path.parent):
        for number, code in enumerate(notebook.code, 1):
            try:
                session.execute(Request(code, count=number, prepare=trace), terminal)
            except ProgramError as error:
                where = f"This is in code cell {number} of {notebook.path}."
                error.hint = "\n".join(filter(None, [error.hint, where]))
                raise


def _language_of(path: Path, notebook: Notebook | None) -> Language[Any]:
    names, ending = registry.names(), path.suffix.lower()
    if notebook and notebook.kernel not in names:
        raise WrongCall(f"{path} {notebook.about_kernel}; expected one of {', '.join(names)}")
    if notebook:
        return registry.find(notebook.kernel)
    # An ending is usually its language's name, and then no other language has to be imported.
    for language in map(registry.find, sorted(names, key=lambda name: f".{name}" != ending)):
        if ending in language.endings:
            return language
    raise WrongCall(f"the ending of {path} names no language; add --language with one of {', '.join(names)}")


def _set_dialect(session: Session, name: str) -> None:
    if "dialect" not in session.magics:
        raise WrongCall(f"--dialect chooses among dialects, and {session.language.name} has none")
    try:
        session.run(" ".join(["%dialect", *name.split()]))
    except ProgramError as error:
        raise WrongCall(error.message.replace("%dialect", "--dialect")) from None


def _check_target(target: Path, program: Path, language: Language[Any]) -> None:
    """Before the run, which may be long."""
    if not language.savers:
        raise WrongCall(f"--save has nothing to write, since {language.name} has no form to save in")
    if target.suffix.lower() not in language.savers:
        endings = " or ".join(language.savers)
        raise WrongCall(f"--save expected a name that ends in {endings}, but found `{target}`")
    if not os.path.isdir(target.parent):
        raise WrongCall(f"cannot write {target}: there is no folder {target.parent}")
    if os.path.realpath(target) == os.path.realpath(program):
        raise WrongCall(f"--save would write over the program, {program}")


def install(call: argparse.Namespace) -> None:
    """Register the kernels for a Jupyter that lives in another environment."""
    from ipymotley.frontends.installing import register

    for folder in register(call.prefix):
        say(f"Installed {folder}")
