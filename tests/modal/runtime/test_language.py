"""Programs with their answers, by feature."""

import pytest

CALC = "<> (?0 ?1 `?:) ?: "

ANSWERS = {
    "the oldest rule wins": ("<> (a b) one <> a two a b a", "one two"),
    "the leftmost place wins": ("<> (b c) one <> (a b) two a b c", "two c"),
    "a tree goes before its contents": ("<> a inner <> ((a)) outer (a) (a a)", "outer (inner inner)"),
    "a rewrite enables a match to its left": ("<> (a b) c <> d b a d", "c"),
    "and one further out": ("<> (f ((b))) c <> d b f ((d))", "c"),
    "a deep change makes two trees equal": ("<> (eq ?x ?x) yes <> d b eq (1 (2 (3 b))) (1 (2 (3 d)))", "yes"),
    "a new rule applies to its left": ("x (x) <> x y", "y (y)"),
    "a side ends at the next definition": ("<> a <> b c a b", "c"),
    "an empty left side is a comment": ("<> () (some words) a", "a"),
    "so is a lambda that writes nothing": ("?(?-) (some words) a", "a"),
    "a lambda that does not match goes": ("?(b c) a", "a"),
    "undefining takes the oldest": ("<> a one <> a two >< a a", "two"),
    "a prefix binds the rest": ("<> (#?x) (tag ?x) #red #", "tag red tag"),
    "a prefix of a number": ("<> (n -?x) (minus ?x) n -12", "minus 12"),
    "an unbound register stays": ("<> a (?q b) a", "?q b"),
    "registers join": ("<> (j ?x ?y) (?x-?y) j 1 2 j a (b)", "1-2 a- (b)"),
    "a joined number is that number": ("<> 12 twelve ?((?x ?y) ?x?y) 1 2", "twelve"),
    "a register makes a lambda": ("<> (do ?f) (??f) do (a b) a", "b"),
    "a lambda sees the rule's bindings": ("<> (is ?x) (?(?x yes)) is a a is a b", "yes b"),
    "division rounds toward zero": (CALC + "(-7 2 `/) (7 -2 `/) (-7 2 `%) (7 -2 `%)", "(-3) (-3) (-1) (1)"),
    "hexadecimal in, hexadecimal out": (CALC + "(#FF 1 `+) (1 #ff `+) (#1 2 `-)", "(#100) (256) (-1)"),
    "a word counts as 0": (CALC + "(pig 2 `+) ((3) 2 `+) (1_0 0 `+) (007 0 `+)", "(2) (2) (0) (7)"),
    "numbers outgrow a machine word": (CALC + "999999999999999999 1 `+ 1 `-", "999999999999999999"),
}


@pytest.mark.parametrize(("program", "answer"), ANSWERS.values(), ids=ANSWERS)
def test_answer(cells, program, answer):
    assert cells.run(program).result == answer


def test_printing_reads_escapes(cells):
    assert cells.run(r"?(?: ?:) (a\sb\tc\n \q(d) e\)").stdout == "a b\tc\n  (d) e"


def test_quit_is_a_mere_word_without_events(cells):
    assert cells.run("?(?: ?:) quit a").stdout == "quit"


def test_numbers_outgrow_pythons_conversions(cells):
    assert cells.run(f"{CALC} {'9' * 5000} 1 `+").result == "1" + "0" * 5000


@pytest.mark.slow
def test_depth_never_meets_pythons_limits(cells):
    deep = "(" * 5000 + "?x" + ")" * 5000
    cells.run(f"<> (open {deep}) (got ?x) <> (wrap ?x) ({deep}) <> (eq ?x ?x) yes")
    assert cells.run(f"open {deep.replace('?x', 'a')}").result == "got a"
    assert cells.run("wrap b " * 30).result.count("(") == 30 * 5000
    assert cells.run(f"%trace\n%why\neq {deep} {deep}").result == "yes"


ERRORS = {
    "a (b\n(c)": "line 1: found a `(` that is never closed; expected a `)` for it\n    a (b\n      ^",
    "%time\na)": "line 2: found a `)` that closes nothing; expected a `(` before it\n    a)\n     ^",
    f"a\n{CALC}\n6 0 `/": "line 2: division by zero in `6 / 0`, in rule 00\n"
    "    <> (?0 ?1 `?:) ?: \n    ^^^^^^^^^^^^^^",
    "?((?0 ?:) ?:) 1 pixel": "line 1: `pixel` found 1 argument, but expected 3 (x y colour)",
    "?((?0 ?1 ?:) ?:) 0 5 size": "expected at least 1 by 1, in a lambda",
    '%input "a :)"\n?(?~ ?~) x': "line 1 of the input: found a `)` that closes nothing",
    "%event Key": "%event expected an event in parentheses",
    "%time\n%event (Key": "line 2: found a `(` that is never closed",
}


@pytest.mark.parametrize(("program", "message"), ERRORS.items())
def test_error(cells, program, message):
    assert message in cells.error(program)


def test_an_error_in_another_cells_rule_says_so(cells):
    cells.run("\n" + CALC)
    assert "line 2 of cell [1]: division by zero" in cells.error("1 0 `%")


LIMITS = {
    "tape": [
        "<> a (a b) a",
        "<> (f ?x) (f (?x ?x)) f a",
        "<> (f ?x) (f ?x?x) f a",
        "<> (f (?.)) (f ((?. ?.))) f ((a))",
    ],
    "rules": ["<> a (<> b c a) a"],
    "digits": [CALC + "<> (?n sq) (?n ?n `* sq) 3 sq"],
    "radius": [f"?((?0 ?1 ?2 ?3 ?:) ?:) 5 5 {'9' * 1001} 1 circ"],
    "viewport": ["?((?0 ?1 ?:) ?:) 40 40 size"],
}


@pytest.mark.parametrize(
    ("name", "program"), [(name, p) for name, programs in LIMITS.items() for p in programs]
)
def test_a_limit_pauses_and_keeps_the_rules(cells, name, program):
    assert f"`%limit {name} 10000`" in cells.error(f"%limit {name} 1000\n<> k kept {program}")
    assert cells.run("k").result == "kept"


def test_a_raised_limit_lets_the_run_go_on(cells):
    cells.error(f"%limit digits 20\n{CALC} {10**15} {10**15} `*")
    assert cells.run("%limit digits 40\n%continue").result == str(10**30)


@pytest.mark.parametrize("sum_", ["999 1 `+", "999999 999999 `*", "1000 5 `<", "#fff 1 `+"])
def test_a_low_limit_on_digits_is_exact(cells, sum_):
    assert cells.run(f"%limit digits 3\n{CALC} 998 1 `+").result == "999"
    assert "limit of 3 digits" in cells.error(sum_)


def test_a_limit_on_digits_reaches_code_that_is_already_compiled(cells):
    cells.run(f"%steps 200\n{CALC} <> (?n up) (?n 1 `+ up) 0 up")
    assert "limit of 3 digits" in cells.error("%limit digits 3\n%continue")
    assert "999 1 `+ up" in cells.run("%state").text


def test_a_long_line_of_input_is_refused_and_kept(cells):
    assert "limit of 50 characters" in cells.error(f'%limit tape 50\n%input "{"a" * 60}"\n?(?~ ?~) x')
    assert cells.run("%limit tape 100\n%continue").result == "a" * 60


def test_the_tape_is_held_to_its_limit_where_python_counts_no_blocks(cells, monkeypatch):
    monkeypatch.setattr("sys.getallocatedblocks", lambda: 0)  # as in a browser
    assert "characters on the tape" in cells.error("%limit steps 500000\n<> (f ?x) (f (?x ?x)) f a")


def test_events_count_toward_the_tape(cells):
    assert "limit of 50 characters" in cells.error("%limit tape 50\n" + "%event (Tic 1)\n" * 9 + "a")
