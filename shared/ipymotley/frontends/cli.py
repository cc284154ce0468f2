"""`motley`: run a program, copy the course, or register the kernels."""

import argparse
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
from ipymotley.frontends.python import Session
from ipymotley.frontends.terminal import Terminal, say
from ipymotley.language import Language
from ipymotley.magics.saving import save_later
from ipymotley.session import registry
from ipymotley.session.cell import Execution, Request

FAILED = 1
# What a shell reports for a process that SIGINT or SIGPIPE has ended.
INTERRUPTED = 130
PIPE_CLOSED = 141


class WrongCall(Exception):
    """A mistake on the command line, rather than in the program."""


def main(arguments: Sequence[str] | None = None) -> int:
    call = _parser().parse_args(arguments)
    try:
        call.command(call)
    except WrongCall as mistake:
        call.parser.error(str(mistake))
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
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="motley", description="Five small languages, in Jupyter and out.")
    parser.add_argument("--version", action="version", version=f"motley {version('ipymotley')}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def add(command: Callable[[argparse.Namespace], None]) -> argparse.ArgumentParser:
        own = commands.add_parser(
            command.__name__, help=command.__doc__, description=command.__doc__, allow_abbrev=False
        )
        own.set_defaults(command=command, parser=own)
        return own

    option = add(run).add_argument
    option("file", metavar="FILE", help="the program")
    option("--language", choices=registry.names(), help="needed when the file's ending does not tell")
    option("--dialect", metavar="NAME", help="for a language that has several, as %%dialect does")
    option("--debug", action="store_true", help="show Python's traceback if Motley itself fails")
    option("--trace", action="store_true", help="list every step on standard error")
    option(
        "--limit",
        action="append",
        default=[],
        metavar="[NAME=]N",
        help="set a limit (steps, if unnamed); N may be `off`, which alone lifts them all",
    )
    option(
        "--save", action="append", default=[], metavar="FILE", help="write the final state, as %%save does"
    )

    add(course).add_argument("folder", metavar="DIR", type=Path, help="made if it does not exist")

    option = add(install).add_mutually_exclusive_group().add_argument
    option("--user", action="store_true", help="for every Jupyter that you run (the default)")
    option("--sys-prefix", dest="prefix", action="store_const", const=sys.prefix, help="in this environment")
    option("--prefix", metavar="DIR", help="in the environment at DIR")
    return parser


def run(call: argparse.Namespace) -> None:
    """Run a program on standard input and output."""
    path = files.path_of(call.file)
    if not os.path.exists(path) or path.is_dir():
        raise WrongCall(f"cannot read {path}: there is no such file")
    session = Session(registry.find(call.language) if call.language else _language_of(path))
    language = session.language
    terminal = Terminal(result_is_output=not language.takes_steps)
    if call.trace and not language.takes_steps:
        raise WrongCall(f"--trace lists steps, and {language.name} takes none")
    if call.dialect:
        _set_dialect(session, call.dialect)
    for limit in call.limit:
        _set_limit(session, limit)
    saves = list(map(files.path_of, call.save))
    for target in saves:
        _check_target(target, path, language)

    def load(cell: Execution) -> None:
        cell.plan.sources.append(files.read_source(path, cell.host, language.binary_endings))
        cell.plan.traced = call.trace

    def save(cell: Execution) -> None:
        for target in saves:
            save_later(cell, target)

    try:
        session.execute(Request("", prepare=load), terminal)
        session.execute(Request("", prepare=save), Front())
    except Pause as pause:
        skipped = (f"The run did not end, so {target} was not written." for target in saves)
        pause.hint = "\n".join(filter(None, [pause.hint, *skipped]))
        raise
    finally:
        terminal.end_line()


def _language_of(path: Path) -> Language[Any]:
    names, ending = registry.names(), path.suffix.lower()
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


def _set_limit(session: Session, text: str) -> None:
    words = text.replace("=", " ").split()
    try:
        if not words:
            raise ProgramError("nothing to set")
        session.run(" ".join(["%limit", *words]))
    except ProgramError:
        names = ", ".join(session.host.settings.limits)
        raise WrongCall(f"--limit expected N, NAME=N or off, but found `{text}` (names: {names})") from None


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


def course(call: argparse.Namespace) -> None:
    """Copy the lessons into a folder. Files that are there already are left alone."""
    from ipymotley.frontends.installing import copy_course

    copied, kept = copy_course(call.folder)
    say(f"Copied {copied} of {copied + kept} files to {call.folder}." + " The rest were there." * bool(kept))


def install(call: argparse.Namespace) -> None:
    """Register the kernels for a Jupyter that lives in another environment."""
    from ipymotley.frontends.installing import register

    for folder in register(call.prefix):
        say(f"Installed {folder}")
