"""What the message says of a run that does not end."""

import pytest

from ipymotley.front import Collector
from ipymotley.session.cell import Request
from ipymotley.stepping import runner
from support.cells import Cells
from support.samples import SAMPLES, STEPPING

SWAP = "<> (x o) (o x)\n<> (o x) (x o)\nx o"


@pytest.fixture
def modal():
    return Cells("modal")


@pytest.mark.parametrize("name", ["modal", "mosaic", "motiflang"])
def test_a_repeat_leads_the_message_and_no_higher_limit_is_advised(name):
    message = Cells(name).error(f"%limit 1000\n{SAMPLES[name].endless}")
    assert message.startswith("the run repeats every ")
    assert "reached the limit of 1,000 steps" in message.lower()
    assert "Raise it" not in message


@pytest.mark.parametrize("name", STEPPING)
def test_looking_changes_nothing(name):
    limited, stepped = Cells(name), Cells(name)
    limited.error(f"%limit 1001\n{SAMPLES[name].endless}")
    stepped.run(f"%steps 1001\n{SAMPLES[name].endless}")
    assert limited.run("%steps 3\n%continue").text == stepped.run("%steps 3\n%continue").text


def test_looking_prints_nothing(modal):
    shown = modal.attempt("%limit 12\n<> (say ?:) ?: <> go (say x go) go")
    assert "repeats every 2 steps" in str(shown.error)
    assert shown.stdout == "x" * 5


def test_a_run_that_reads_is_not_said_to_repeat(modal):
    message = modal.error("%limit 100\n<> (r ?~) (got ?~) <> (got ?x) (r x) r x")
    assert "repeats" not in message and "Raise it" in message


@pytest.mark.slow
@pytest.mark.parametrize(
    ("right", "pace"), [("(s ?x)", "by about 4 characters a step"), ("(?x ?x)", "faster and faster")]
)
def test_growth_is_blamed_on_the_rule_that_feeds_it(modal, right, pace):
    message = modal.error(f"%limit tape 100000\n<> a b\n<> (f ?x) (f {right})\na f z")
    assert message.startswith(
        f"the tape keeps growing, {pace}. It is fed by:\n    rule 01, `f ?x`, on line 3\n"
    )
    assert "Raise it" in message


def test_a_run_that_is_about_to_end_gets_no_cause(modal):
    assert modal.error("%limit 2\n<> a b a a a").startswith("reached the limit")


def test_the_progress_line_gives_the_cause(monkeypatch):
    class Watching(Collector):
        def progress(self, text):
            lines.append(text)

    lines = []
    for name, value in {"QUIET_SECONDS": 0, "FIRST_SAMPLE_SECONDS": 0, "SAMPLE_SECONDS": 60}.items():
        monkeypatch.setattr(runner, name, value)
    Cells("modal").session.execute(Request(f"%steps 20000\n{SWAP}"), Watching())
    assert any(line.startswith("Running: ") and "repeats every 2 steps" in line for line in lines)


def test_a_long_trace_is_folded_above_the_message(modal):
    assert "<details" not in modal.run(f"%trace\n%steps 50\n{SWAP}").html
    html = modal.attempt(f"%reset\n%trace\n%limit 500\n{SWAP}").html
    assert html.partition("<details")[0].count("<tr") == 11
