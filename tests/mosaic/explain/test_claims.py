"""Each fact that an explanation states is checked against the reference interpreter, on random exercises."""

import json
import re
from collections import Counter
from random import Random

import pytest

from mosaic.twin import SOME_FORMS, SOME_TILES, Twin, each_of, spelled, written
from support.cells import Cells

MOST_STEPS = 40
AT = r"at row (-?\d+), column (-?\d+)"


def random_statement(random, depth=0):
    if depth < 2 and random.random() < 0.25:
        return "loop", [random_statement(random, depth + 1) for _ in range(random.randint(1, 3))]
    if random.random() < 0.15:
        return random.choice("iIoO"), random.choice(SOME_FORMS)
    width, height = random.choice([(1, 1), (1, 1), (2, 1), (1, 2), (2, 2)])
    forms = [*SOME_FORMS, "A0", "0a"]
    return "pattern", *(
        [random.choices(each, k=width) for _ in range(height)] for each in (forms, SOME_TILES)
    )


def flattened(statements):
    for each in statements:
        yield from flattened(each[1]) if each[0] == "loop" else [each]


def matcher_of(statement):
    return statement[1] if statement[0] == "pattern" else [[statement[1]]]


class Exercise:
    """Three cases of a program that ends. The twin of each has run."""

    def __init__(self, random):
        while True:
            self.statements = [random_statement(random) for _ in range(random.randint(2, 5))]
            self.starts = [[random.choices(SOME_TILES, k=3) for _ in range(2)] for _ in range(3)]
            self.twins = [Twin(rows) for rows in self.starts]
            if all(twin.run(self.statements, MOST_STEPS) for twin in self.twins):
                break
        self.program = "\n\n".join(map(spelled, self.statements))
        self.fired = sum((twin.fired for twin in self.twins), Counter())

    def cases(self, wrong=None):
        """Six lines."""
        results = ["z9" if at == wrong else twin.text() for at, twin in enumerate(self.twins)]
        return "".join(
            f"%given {json.dumps(written(rows))}\n%expect {json.dumps(result)}\n"
            for rows, result in zip(self.starts, results, strict=True)
        )

    def by_line(self, first):
        """The patterns and commands, for a program that starts on this line."""
        lines = [first + self.program.count("\n", 0, each.start()) for each in self._paragraphs()]
        return dict(zip(lines, flattened(self.statements), strict=True))

    def _paragraphs(self):
        return (each for each in re.finditer(r".+(\n.+)*", self.program) if each[0] not in "[]")


def check_verdict(words, statement, twin, by_line):
    """Returns the kinds of claim that were made."""
    matcher, needed = matcher_of(statement), 8 if statement[0] in "IO" else 1
    matches, claims = twin.matches(matcher), set()
    assert ("Matches now" in words) == (len(matches) >= needed)
    if said := re.search(f"Matches now, {AT}", words):
        claims.add("matches")
        assert matches[0] == (int(said[2]) - 1, int(said[1]) - 1)
    if said := re.search(r"Wanted 8 matching tiles, found (\d)", words):
        claims.add("too few")
        assert len(matches) == int(said[1])
    if said := re.search("Wanted `(..)`, found nothing like it", words):
        claims.add("absent")
        assert not twin.matches([[said[1]]])
    if said := re.search(rf"Wanted `(..)`, found `(..)`, {AT}\.(?: It misses by (\d))?", words):
        claims.add("miss")
        x, y = int(said[4]) - 1, int(said[3]) - 1
        assert twin.get(x, y) == said[2] and not fits(said[1], said[2])
        corners = [(x - left, y - top) for left, top, form in each_of(matcher) if form == said[1]]
        assert 1 + int(said[5] or 0) in [differing(twin, matcher, *corner) for corner in corners]
    if said := re.search("Did you mean `(..)` for `(..)`", words):
        claims.add("typo")
        assert twin.matches([[said[1] if form == said[2] else form for form in row] for row in matcher])
    if said := re.search(r"Lines (\d+) and \d+ are one pattern, 2 rows high. Line (\d+) alone", words):
        claims.add("joined")
        assert by_line[int(said[1])] is statement and twin.matches([matcher[int(said[2]) - int(said[1])]])
    if said := re.search(r"pattern on line (\d+)[^,]* comes first", words):
        claims.add("rival")
        smallest = [[form.replace("_", "?") for form in row] for row in matcher]
        assert Twin(smallest).matches(matcher_of(by_line[int(said[1])]))
    return claims


def fits(form, tile):
    return all(wanted in ("_", found) for wanted, found in zip(form, tile, strict=True))


def differing(twin, matcher, left, top):
    return sum(not fits(form, twin.get(left + x, top + y)) for x, y, form in each_of(matcher))


def check_profile(text, exercise, by_line):
    steps = sum(twin.steps for twin in exercise.twins)
    counts = {line: exercise.fired[id(each)] for line, each in by_line.items() if each[0] == "pattern"}
    rows = [(int(line), int(count)) for count, line in re.findall(r"(?m)^(\d+) +\S+% .* line (\d+)", text)]
    assert rows == sorted(((line, count) for line, count in counts.items() if count), key=lambda row: -row[1])
    assert re.search(rf"(?m)^{steps} steps?\. ", text)
    unfired = re.search(r"(\d+) rules? did not fire", text)
    assert (int(unfired[1]) if unfired else 0) == len(counts) - len(rows)


@pytest.mark.slow
def test_a_wrong_answer_why_and_profile_hold_for_all_the_cases():
    random, cells, claims = Random(1), Cells("mosaic"), set()
    for _ in range(120):
        exercise, wrong = Exercise(random), random.randrange(3)
        by_line, twin = exercise.by_line(7), exercise.twins[wrong]
        text = cells.attempt(exercise.cases(wrong) + exercise.program).text
        idle = {line for line, each in by_line.items() if not exercise.fired[id(each)]}
        blamed = re.findall(r"on line (\d+) never fired\. (.*)", text)
        more = re.search(r"(\d+) more never fired", text)
        assert {int(line) for line, _ in blamed} <= idle
        assert len(blamed) + (int(more[1]) if more else 0) == len(idle)
        rows = re.findall(r"line (\d+) of cell \[\d+\]: .* \(fired: (\w+)\)\n(.*)", cells.run("%why").text)
        assert {int(line): times for line, times, _ in rows} == {
            line: str(exercise.fired[id(each)] or "never") for line, each in by_line.items()
        }
        for line, *_, words in [*blamed, *rows]:
            claims |= check_verdict(words, by_line[int(line)], twin, by_line)
        check_profile(cells.run("%profile").text, exercise, by_line)
    assert claims == {"matches", "too few", "absent", "miss", "typo", "joined", "rival"}


def test_a_right_answer_gets_no_notice_and_a_true_profile():
    random, cells = Random(2), Cells("mosaic")
    for _ in range(40):
        exercise = Exercise(random)
        for program in exercise.program, "":  # cases alone check the program before
            shown = cells.run(f"%profile\n{exercise.cases()}{program}")
            assert "border-left" not in shown.html
            check_profile(shown.text, exercise, exercise.by_line(8))


def test_why_counts_all_the_cases_even_after_a_later_error(cells):
    cells.run("%given a0\n%expect b0\n%given c0\n%expect c0\na0  b0")
    cells.error("a0  b")
    assert "line 5 of cell [1]: a0  b0 (fired: 1)" in cells.run("%why").text


def test_a_profile_has_a_files_patterns_and_only_the_steps_of_its_cell(cells, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "<a>.mosaic").write_text("a0 a0 a0\n\n[ a0  <b ]")
    shown = cells.run("%profile\n%steps 1\n%run <a>.mosaic\n[ <b  c0 ]", id="mine")
    assert "3  75%  a0  <b  line 3 of <a>.mosaic\n1  25%  <b  c0  line 4" in shown.text
    assert "<b  c0" not in shown.html and "<a>." not in shown.html
    shown = cells.run("%profile\n%continue")
    assert "2  100%  <b  c0  line 4 of cell [1]" in shown.text and "cell=mine&amp;line=4" in shown.html


def test_patterns_of_another_cell_are_named_with_its_address(cells):
    cells.run("z0\n\n[ a0  a0 ]\n\nb0  c0", id="above")
    stuck = cells.error("%limit 100\n%given a0\n%expect b0")
    assert "repeats every step" in stuck and "the pattern `a0  a0` on line 3 of cell [1]" in stuck
    shown = cells.attempt("%given b0\n%expect b0")
    assert "`a0  a0` on line 3 of cell [1] never fired" in shown.text
    assert "cell=above&amp;line=3" in shown.html
    assert "line 5 of cell [1] at row 1" in cells.run("%trace\n%given b0\n%expect c0").text
