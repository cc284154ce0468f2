"""What a writer sees: pictures, traces, `%watch`, Tab and Shift+Tab."""

import pytest

from ipymotley.front import Collector
from ipymotley.session.cell import Request
from ipymotley.stepping.replay import Replay
from motiflang.programs import PALETTE, asm, rows

PROGRAM = "abcdef\naaaaaa\naaabbb\ncfbcfb\ncfbcfb\ncfbcfc\nabbbbb"


def test_a_trace_tells_what_each_step_did(cells):
    code = "section 0, push 10, call 1, section 1, startblock, dup, fwd_if 0, endblock, printchar"
    assert cells.run("%trace\n" + asm(code)).outputs[0].text.split("\n") == [
        "line 4    push 10     [10]",
        "line 5    call 1      [10]  enters section 1",
        "line 7    startblock  [10]",
        "line 8    dup         [10 10]",
        "line 9    fwd_if 0    [10]  jumps to line 10",
        "line 10   endblock    [10]",
        "line 11   printchar   []  prints a newline",
    ]


def test_a_pause_shows_the_next_instruction(cells):
    code = asm("section 0, push 1, push 2, add")
    paused, ended = cells.run(f"%steps 2\n{code}"), cells.run("%continue")
    assert "Next: `add` on line 6, in section 0." in paused.text
    assert (paused.result, ended.result) == ("stack: 1 2", "stack: 3")
    assert paused.outputs[0].picture.data != ended.outputs[0].picture.data


def test_watch_finds_an_instruction_and_shows_its_step(cells):
    code = "section 0, push 9000, startblock, push 1, sub, dup, back_if 0, endblock, push 5, swap, store"
    recordings = []
    cells.session.execute(
        Request(asm(code), prepare=lambda cell: cell.plan.on_recording.append(recordings.append)), Collector()
    )
    replay = Replay(recordings[0])
    rule = next(key for key, label in replay.rules() if label == "section 0, line 12 of cell [1]: store")
    step, fired = 0, False
    while not fired and step < replay.steps:
        step, fired = replay.search(rule, step)
    assert (step, fired) == (45_007, True)
    assert "stores 5 at address 0" in replay.html(step)
    assert "stores" not in replay.html(0)


def test_large_outputs_show_a_part_and_say_so(cells):
    shown = cells.run(asm("section 0" + ", push 1" * 3100))
    assert "The first 197 of 3,100 instructions." in shown.text
    assert "3,040 more, then" in shown.html
    assert "The first 3,000 of 3,101 lines" in cells.run("%state").text


def test_a_very_wide_program_is_drawn_and_explained(cells):
    code = "\n".join(["ab" * 3000, "a" * 6000, "a" * 3000 + "b" * 3000, "ba" * 3000])
    assert len(cells.run(code).html) < 10_000
    assert "`push 0`" in cells.inspect(code).text


def test_symbols_stay_text(cells):
    code = "<b>&\n<<<<\n<<bb\n<b<b"
    assert "<b<b" not in cells.run(f"%state\n%trace\n{code}").html + cells.inspect(code).html


@pytest.mark.parametrize(
    ("line", "told"),
    [
        (1, "It is part of the palette"),
        (2, "This is a solid row of `a` = 0.\nIt starts `section 0`."),
        (
            3,
            "This is a rainbow of `a` = 0, `b` = 1, with the sum 1.\nWith a checker below it, it is `push 7`",
        ),
        (4, "which puts 7 on the stack.\nThe argument is the second row's sum less the first's: 8 - 1 = 7."),
        (5, "It is skipped, since it equals the last row that matched."),
        (6, "A comment: it makes no pattern.\nWith `b` for `c` in column 6, it would be a checker."),
        (7, "This is an irregular rainbow of `a` = 0, `b` = 1, with the sum 1.\nIt is dropped"),
    ],
)
def test_shift_tab_says_what_a_row_means(cells, line, told):
    at = 7 * line - 4
    assert told in cells.inspect(f"{PROGRAM[:at]}‸{PROGRAM[at:]}").text


def test_shift_tab_reads_with_the_palette_that_is_held(cells):
    cells.run(PROGRAM)
    assert "`push 1`" in cells.inspect("bbbbbb\naaabbb\nacacac").text
    assert "`z` is not in the palette" in cells.inspect("bbbbbb\naaabbb\nazazaz").text


def test_shift_tab_on_an_instruction(cells):
    assert "written as a wave, then a rainbow" in cells.inspect("%asm\n  su‸b").text


def test_tab_completes_names_and_sections(cells):
    assert list(cells.complete("%asm\nsection 0\n  print").choices) == ["printint", "printchar", "printsym"]
    assert list(cells.complete("%asm\nsection 3\ncall ‸\nsection 12").choices) == ["3", "12"]


def test_tab_turns_an_instruction_into_its_rows(cells):
    code = ""
    for typed in ("section 0", "push 1234", "dup", "add"):
        found = cells.complete(code + typed)
        code = (code + typed)[: found.start] + "".join(found.choices) + "\n"
    assert code.startswith(PALETTE)
    assert cells.run(code).result == "stack: 2468"


def test_a_console_takes_rows_until_an_empty_line(cells):
    assert not cells.is_complete(rows("section 0"))
    assert cells.is_complete(rows("section 0") + "\n")
