"""Runs cells in a session in this process, and keeps all that they show."""

from dataclasses import dataclass

from ipymotley import ProgramError, Session
from ipymotley.editor import editing
from ipymotley.errors import InternalError
from ipymotley.front import Collector
from ipymotley.output import Output
from ipymotley.session.cell import Request


@dataclass
class Shown:
    result: str
    stdout: str
    outputs: list
    error: ProgramError | None
    notices: list

    @property
    def text(self):
        """The plain form of every output but what was printed."""
        return "\n".join(output.text for output in self.outputs)

    @property
    def html(self):
        return "\n".join(output.html for output in self.outputs if output.html)


class Typist(Collector):
    def __init__(self, answers):
        super().__init__()
        self.answers, self.notices = list(answers), []

    def notice(self, text):
        self.notices.append(text)
        super().notice(text)

    def ask(self):
        answer = self.answers.pop(0) if self.answers else ""
        if isinstance(answer, BaseException):
            raise answer
        return answer.encode()


class Cells:
    """In `complete` and `inspect`, a `‸` in the text stands for the cursor; without one it is at the end."""

    def __init__(self, language):
        self.session = Session(language)

    def attempt(self, code, id=None, deleted=(), answers=(), notebook=None):
        """Run a cell that may fail, though never by a bug."""
        front, failure = Typist(answers), None
        try:
            self.session.note_deleted(deleted, id)
            self.session.execute(Request(code, id, notebook), front)
        except InternalError:
            raise
        except ProgramError as error:
            failure = error
        front.close()
        printed = "".join(output for output in front.outputs if isinstance(output, str))
        outputs = [output for output in front.outputs if isinstance(output, Output)]
        return Shown(front.text, printed, outputs, failure, front.notices)

    def run(self, code, **options):
        shown = self.attempt(code, **options)
        assert shown.error is None, str(shown.error)
        return shown

    def error(self, code, **options):
        """The message of a cell that has to fail."""
        shown = self.attempt(code, **options)
        assert shown.error is not None, f"no error, but {shown.text!r}"
        return str(shown.error)

    def complete(self, code):
        return editing.complete(self.session, *_at_cursor(code))

    def inspect(self, code):
        return editing.inspect(self.session, *_at_cursor(code))

    def is_complete(self, code):
        return editing.is_complete(self.session, code)


def _at_cursor(code):
    before, _, after = code.partition("‸")
    return before + after, len(before)
