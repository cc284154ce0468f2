"""The last events of a waiting program, in `%state` and `%why`."""

import re

GAME = """
<> (wait ?~) (got ?~ wait Any)
<> (got ?e) (on ?e)
<> (on (Key (?m ?:))) ?:
<> (on (Tic ?n)) ()
wait Any
"""


def events(shown):
    return [tuple(re.split("  +", line)) for line in shown.text.splitlines() if line.startswith("(")]


def test_each_event_has_the_rule_that_took_it_and_ticks_push_out_nothing(cells):
    cells.run("%event (Key (0 a))" + GAME)
    cells.run("%event (Tic 0) (Touch (1 2 1))")
    for tick in range(1, 30):
        cells.run(f"%event (Tic {tick})")
    for magic in ("%state", "%why"):
        shown = cells.run(magic)
        assert shown.stdout == ""
        assert events(shown) == [
            ("(Key (0 a))", "02 <> (on (Key (?m ?:))) ?:"),
            ("(Touch (1 2 1))", "no rule: it was left on the tape, by 01 <> (got ?e) (on ?e)"),
            ("(Tic 29)", "03 <> (on (Tic ?n)) ()"),
        ]


def test_an_event_keeps_the_rule_that_took_it_at_the_time(cells):
    cells.run(GAME)
    cells.run("%event (Tic 1)")
    cells.run(">< (on (Tic ?n))")
    assert events(cells.run("%state")) == [("(Tic 1)", "03 <> (on (Tic ?n)) ()")]
    assert "`wait ?~` at `wait Any`: it waits here for an event" in cells.run("%why wait").text
