"""Checks each notebook in a process of its own, so that one that hangs or crashes stops no other."""

import contextlib
import multiprocessing
import os
import signal
import sys
import tempfile
import time
from collections.abc import Generator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from multiprocessing.connection import Connection, wait
from pathlib import Path

from ipymotley.errors import ProgramError
from ipymotley.session import notebooks
from ipymotley.session.notebooks import Notebook
from ipymotley.teaching.checking import Mark, Report, check
from ipymotley.teaching.exercises import exercises_of, language_of

CELL_SECONDS = 5  # lower than in a kernel, so that a few endless answers do not hold up a whole class
NOTEBOOK_SECONDS = 60
MAX_MEMORY_BYTES = 4 << 30


@dataclass(frozen=True)
class Terms:
    """What holds for all the notebooks of one check."""

    teacher: Notebook | None = None
    limits: Mapping[str, int] = field(default_factory=dict)
    timeout: float = NOTEBOOK_SECONDS


class Worker:
    """A process that checks one notebook, and the latest report that it has sent."""

    def __init__(self, submission: Path | Notebook, terms: Terms, marks: tuple[Mark, ...]) -> None:
        self.report = Report(submission if isinstance(submission, Path) else submission.path, marks)
        self.deadline = time.monotonic() + terms.timeout
        self._timeout = terms.timeout
        self._scratch = tempfile.TemporaryDirectory(prefix="motley-", ignore_cleanup_errors=True)
        self.pipe, far_end = multiprocessing.Pipe(duplex=False)
        arguments = (far_end, submission, terms, Path(self._scratch.name).resolve())
        self._process = multiprocessing.Process(target=_work, args=arguments, daemon=True)
        self._process.start()
        far_end.close()

    def has_ended(self) -> bool:
        """Take what the process has sent, and say whether the report is final."""
        try:
            while self.pipe.poll():
                if not isinstance(message := self.pipe.recv(), Report):
                    return self._end(message)
                self.report = message
        except (EOFError, OSError):
            return self._end("its process ended early, perhaps for lack of memory")
        if time.monotonic() < self.deadline:
            return False
        return self._end(f"it was stopped at the limit of {self._timeout:g} s, which --timeout raises")

    def _end(self, problem: str) -> bool:
        self.report = replace(self.report, problem=problem)
        return True

    def close(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()
        self._scratch.cleanup()


def check_all(
    submissions: Sequence[Path | Notebook], terms: Terms
) -> Generator[tuple[int, Report], None, None]:
    """Each notebook's place in the list, with its report, in the order in which they finish."""
    marks = tuple(Mark(exercise.points) for exercise in exercises_of(terms.teacher)) if terms.teacher else ()
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if len(submissions) > cores and not terms.teacher:
        for name in notebooks.kernels():
            language_of(name)  # a forked worker then need not import its language
    waiting, running = list(enumerate(submissions))[::-1], dict[int, Worker]()
    try:
        while waiting or running:
            while waiting and len(running) < min(cores, 8):
                place, submission = waiting.pop()
                running[place] = Worker(submission, terms, marks)
            soonest = min(worker.deadline for worker in running.values())
            wait([worker.pipe for worker in running.values()], min(1, max(0, soonest - time.monotonic())))
            for place, worker in list(running.items()):
                if worker.has_ended():
                    running.pop(place).close()
                    yield place, worker.report
    finally:
        for worker in running.values():
            worker.close()


def _work(pipe: Connection, submission: Path | Notebook, terms: Terms, scratch: Path) -> None:
    """Sends reports, and then a text: the problem that ended the check, or nothing."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # on Ctrl+C, the parent ends this process
    _cap_memory()
    problem = ""
    try:
        notebook = notebooks.read(submission) if isinstance(submission, Path) else submission
        for report in check(notebook, terms.teacher, {"seconds": CELL_SECONDS, **terms.limits}, scratch):
            pipe.send(report)
    except ProgramError as error:
        # The report's row names the file already.
        path = submission if isinstance(submission, Path) else submission.path
        problem = error.message.removeprefix(f"cannot read {path}: ").replace(f"{path} ", "it ", 1)
    except MemoryError:
        problem = "it reached the limit of the memory for one notebook"
    pipe.send(problem)


def _cap_memory() -> None:
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):  # there is a lower cap already, or none can be set
            resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY_BYTES, MAX_MEMORY_BYTES))
