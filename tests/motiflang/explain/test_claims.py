"""Each fact that an explanation states is checked against the reference interpreter, on random exercises."""

import re
from itertools import pairwise
from random import Random

import pytest

from motiflang.programs import rows
from motiflang.twin import Failed, Twin, pattern
from motiflang_kernel.model.operations import JUMPS

MOST_STEPS = 200
SIMPLE = ["dup", "push 0", "push 1", "not", "swap", "pop", "add", "nop", "div", "return", "halt"]


def random_code(random, colour, blocks=0):
    parts = []
    for _ in range(random.randint(1, 3)):
        kind = random.randrange(7)
        if kind < 2 and blocks < 2:
            parts += ["startblock, dup, fwd_if 0", random_code(random, colour, blocks + 1), "endblock"]
        elif kind == 2 and blocks:
            parts.append(f"{random.choice(sorted(JUMPS))} {random.randrange(blocks)}")
        elif kind in (3, 4) and colour < 2:
            parts.append(f"call {random.randint(colour + 1, 2)}")
        else:
            parts.append(random.choice(SIMPLE))
    return ", ".join(parts)


def run_twin(program, stack):
    """The positions that it reached, in order, and its result. That is None for an error or no end."""
    twin, path = Twin(program), []
    twin.stack = list(stack)
    try:
        while twin.frames and len(path) < MOST_STEPS:
            path.append(tuple(twin.frames[-1]))
            twin.run(1)
    except Failed:
        return path, None
    return path, None if twin.frames else f"stack: {' '.join(map(str, twin.stack)) or 'empty'}"


def positions_by_line(program, first):
    positions, line = {}, first + 2  # after the palette
    for colour, code in Twin(program).sections.items():
        positions |= {line + 1 + 2 * index: (colour, index) for index in range(len(code))}
        line += 1 + 2 * len(code)
    return positions


@pytest.mark.slow
def test_what_never_ran_ran_in_none_of_the_cases(cells):
    random, claims = Random(1), set()
    for _ in range(150):
        program = rows(", ".join(f"section {colour}, {random_code(random, colour)}" for colour in range(3)))
        stacks = [random.choices([0, 0, 1, 2], k=3) for _ in range(3)]
        paths, results = zip(*(run_twin(program, stack) for stack in stacks), strict=True)
        if not results[0] or max(map(len, paths)) == MOST_STEPS:
            continue
        expected = ["stack: 99", *(result or "stack: 99" for result in results[1:])]
        cases = (
            f"%given {' '.join(map(str, a))}\n%expect {b}\n" for a, b in zip(stacks, expected, strict=True)
        )
        text = cells.attempt("".join(cases) + program).text
        sections, at, ran = Twin(program).sections, positions_by_line(program, 7), set().union(*paths)
        said = set(map(int, re.findall(r"Section (\d), on line \d+, never ran", text)))
        assert said == sections.keys() - {colour for colour, _ in ran}
        for colour in re.findall(r"no `call (\d)`", text):
            claims.add("no call")
            assert ("call", int(colour)) not in [sections[each][index] for each, index in ran]
        sentence = r"`(\w+).*?` on line (\d+) never ran(?:, nor did (\d+) more)?(?:.*on from .* line (\d+))?"
        for name, line, more, left_by in re.findall(sentence, text):
            claims.add("instruction")
            colour, index = at[int(line)]
            assert sections[colour][index][0] == name and (colour, index) not in ran
            assert 1 + int(more or 0) == len(sections[colour]) - sum(each == colour for each, _ in ran)
            exits = {*JUMPS, "return", "halt", "call"} & {each for each, _ in sections[colour][:index]}
            assert bool(left_by) == bool(exits and all(results))
            if left_by:
                claims.add("left by")
                step = at[int(left_by)], (colour, at[int(left_by)][1] + 1)
                assert step[0] in ran
                assert all(step not in pairwise(p for p in path if p[0] == colour) for path in paths)
    assert claims == {"no call", "instruction", "left by"}


def test_a_suggested_symbol_gives_the_pattern_that_is_promised(cells):
    random, suggested = Random(2), 0
    for _ in range(100):
        row = "".join(random.choices("abc", k=6))
        text = cells.attempt(f"abcdef\naaaaaa\nddeeff\n{row}").text
        if said := re.search(
            r"no pattern\. With `(.)` for `(.)` in column (\d), it would be an? (.*)\.", text
        ):
            suggested, at = suggested + 1, int(said[3]) - 1
            assert pattern(row) is None and row[at] == said[2]
            assert pattern(row[:at] + said[1] + row[at + 1 :]) == said[4]
        assert ("is dropped" in text) == (pattern(row) in (None, "solid"))
    assert suggested > 20


def test_a_right_answer_gets_no_notice(cells):
    random, right = Random(3), 0
    for _ in range(40):
        program = rows(", ".join(f"section {colour}, {random_code(random, colour)}" for colour in range(3)))
        if result := run_twin(program, [1, 0, 2])[1]:
            right += 1
            art = "".join(random.choices("abc", k=12))
            comment = "" if pattern(art) else art
            assert (
                "border-left" not in cells.run(f"%given 1 0 2\n%expect {result}\n{program}\n{comment}").html
            )
    assert right > 20
