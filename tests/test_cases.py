"""The conformance cases in `cases/`: all of them in this process, and a sample on real kernels."""

from functools import cache

import pytest

from support.cases import GENERATED, SAMPLED, WRITTEN, check_case, check_text, each_case, uses
from support.cells import Cells
from support.kernel import Reply

RUNAWAYS = {"modal explain: rules that undo each other", "modal explain: a rule that feeds itself"}
LAWS = {case["name"] for case in WRITTEN if " law: " in case["name"]}  # of up to 1,000 trials each
QUICK = {case["name"] for case in WRITTEN + GENERATED[::5]} - RUNAWAYS - LAWS


class InProcess:
    """Runs cells with no kernel process, and gives the reply that a kernel would. Printed text is first."""

    def __init__(self, name, folder):
        self.cells, self.folder = Cells(name), folder

    def run(self, code, answers=(), **options):
        typed = ["" if answer == "%eof" else answer + "\n" for answer in answers]
        shown = self.cells.attempt(code, answers=typed, **options)
        messages = [("stream", {"name": "stdout", "text": shown.stdout})]
        # The result is the last output with the result's text.
        results = [output for output in shown.outputs if shown.result and output.text == shown.result]
        for output in shown.outputs:
            kind = "execute_result" if results and output is results[-1] else "display_data"
            messages.append((kind, output.bundle()))
        if error := shown.error:
            messages.append(("error", {"ename": error.title, "traceback": [f"{error.title}: {error}"]}))
        return Reply("error" if error else "ok", [{"msg_type": kind, "content": c} for kind, c in messages])


@pytest.fixture(scope="module")
def in_process(tmp_path_factory):
    return cache(lambda name: InProcess(name, tmp_path_factory.mktemp(name)))


def marked(case):
    """`make quick` leaves out most generated cases, and the long programs, which name a time or a size."""
    is_quick = case["name"] in QUICK and not uses(case, "within") and not uses(case, "bytes")
    return pytest.param(case, marks=[] if is_quick else [pytest.mark.slow])


@each_case([marked(case) for case in WRITTEN + GENERATED if not uses(case, "interrupt")])
def test_in_process(case, in_process, monkeypatch):
    kernel = in_process(case["kernel"])
    monkeypatch.chdir(kernel.folder)
    check_case(case, kernel)


@pytest.mark.slow
@each_case(SAMPLED)
def test_on_a_kernel(case, kernels):
    check_case(case, kernels(case["kernel"]))


@pytest.mark.parametrize(
    ("code", "said"), [("<> a plum a", "plum"), ("?(?: ?:) plum", "plum"), ("(", "line 1")]
)
def test_says_and_never_look_at_the_outputs_and_the_error(code, said, tmp_path):
    reply = InProcess("modal", tmp_path).run(code)
    check_text({"says": [said], "never": ["pear"]}, reply)
    for wrong in ({"says": [said, "pear"]}, {"never": ["pear", said]}):
        with pytest.raises(AssertionError):
            check_text(wrong, reply)
