"""The laws of `std`, on the real machine and whatever rules ordinary characters have."""

import string
from functools import cache
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ipymotley.host import Host
from ipymotley.source import Source
from morphene_kernel.language import Morphene
from morphene_kernel.model.values import FIRST, ROOT
from morphene_kernel.runtime.commands import KEYS
from morphene_kernel.syntax.std import STD_BY_GLYPH, STD_KEYS, USED_BY_STD
from support.cells import Cells

ROOT_FOLDER = Path(__file__).parents[2]
# If one of these characters ever runs, `☖` fails or leaves a context behind.
TRAPS = "".join(f"{c}→☖" for c in string.printable if c != "\r")
SETUPS = ["%use std", "%prelude\n%use std", "%use std\n%prelude", (TRAPS, "%use std")]
setups = st.sampled_from(SETUPS)
texts = st.text("ab01()é🙂⌜⌝⍝⿴∙\"';\n ", max_size=6)
stacks = st.lists(texts, max_size=4)
bits = st.text("01", max_size=10)


@cache
def loaded(setup):
    cells = Cells("morphene")
    for code in [setup] if isinstance(setup, str) else setup:
        assert not cells.run(code).notices
    return cells.session.machine.snapshot(), cells.session.host.settings


def run(setup, program):
    """The state after a program, which has to leave `$collect` empty and the root running."""
    snapshot, settings = loaded(setup)
    machine = Morphene().copy(snapshot, Host(settings))
    machine.load(Source(program + "\n"), {})
    machine.run(100_000)
    state = machine.state
    assert (state.unfinished, state.collect, state.running, state.chosen) == (False, [], [ROOT], [ROOT])
    return state


def quote(text):
    return "⌜" + text.replace("⌝", "⌝⌝⌜") + "⌝"


def store(values):
    return "".join(quote(value) + "↧" for value in values)


@given(setups, stacks)
def test_store_pushes_any_string(setup, values):
    state = run(setup, store(values))
    assert (state.stack, state.input) == (values, [])


@given(setups, stacks, texts, texts, st.sampled_from("⿰⿲"))
def test_swap_exchanges_the_top_two(setup, below, a, b, stack):
    state = run(setup, stack + store([*below, a, b]) + "⇅")
    assert (state.stack, state.input) == ([*below, b, a], [])


@given(setups, stacks, texts, texts)
def test_case_runs_the_rule_for_the_top_value(setup, below, key, value):
    rule = quote("⿵" + store(["chosen"])) + "⿶" + quote(f"{key}({value})") + "⇉⿵"
    assert run(setup, rule + store([*below, value]) + quote(key) + "◈").stack == [*below, "chosen"]


@given(setups, bits, st.text("⊞⊟", min_size=1, max_size=6), st.sampled_from("⿰⿲"))
def test_increment_and_decrement_count_modulo_the_width(setup, number, steps, stack):
    state = run(setup, stack + store(number) + steps)
    wanted = (int("0" + number, 2) + steps.count("⊞") - steps.count("⊟")) % 2 ** len(number)
    assert (len(state.stack), int("0" + "".join(state.stack), 2), state.input) == (len(number), wanted, [])


@pytest.mark.parametrize("setup", [SETUPS[0], SETUPS[-1]], ids=["alone", "traps"])
def test_next_and_previous_on_all_of_ascii(setup):
    for code in range(127):
        for glyph, start, end in (("⊳", code, code + 1), ("⊲", code + 1, code)):
            state = run(setup, store(["kept"]) + "⿲" + quote(chr(start)) + glyph)
            assert (state.input, state.stack, state.active) == ([chr(end)], ["kept"], FIRST)


@given(setups, texts.filter(lambda text: "\n" not in text), st.sampled_from(["", "\n"]))
def test_a_comment_does_nothing_and_ends_with_its_line_or_its_cell(setup, text, ending):
    assert run(setup, f"⌜a⌝⍝{text}{ending}").input == ["a"]


def test_the_keys_are_those_that_tab_and_the_manual_name():
    keys = {rule.key for rule in loaded("%use std")[0].root_rules.defined()}
    assert {key for key in keys if not key.startswith(("⊞(", "⊟("))} == set(STD_BY_GLYPH)
    manual = (ROOT_FOLDER / "docs/morphene-std.md").read_text("utf-8")
    assert all(f"| `{key.glyph}` | `\\{key.name}` |" in manual for key in STD_KEYS)
    names = [key.name for key in (*KEYS, *STD_KEYS)]
    assert not [(a, b) for a in names for b in names if a != b and b.startswith(a)]


def test_only_the_listed_characters_matter_to_it():
    others = [key.glyph for key in KEYS if key.glyph not in USED_BY_STD]
    traps = "%prelude\n" + "".join(f'"{glyph}"→☖' for glyph in others)
    assert run((traps, "%use std"), "a↧b↧⇅g⊳⊲").input == ["g"]


def test_it_leaves_the_registers_and_stacks_but_for_input(cells):
    cells.run("a⿶⿳b⿶")
    assert '$collect  "b"\n▸ first   "a"\n' in cells.run("%use std\n∅").result


def test_an_existing_program_means_the_same(cells):
    program = f"%run {ROOT_FOLDER / 'tests/examples/brainfuck.morphene'}\nB ⟦ ++++++++[>++++++++<-]>+. ⟧ G"
    shown = cells.run(f"%use std\n%prelude\n{program}")
    assert (shown.stdout, shown.notices) == ("A", [])


@pytest.mark.parametrize(
    ("before", "message"),
    [
        ("↧→a", "cannot load std, since `↧` has a rule, on line 1 of cell [1]"),
        ("⿸", "a context other than the root is running or open"),
        ("a⿶⿳☖", "a context other than the root is running or open"),
    ],
)
def test_it_refuses_a_machine_that_would_misread_it(cells, before, message):
    cells.run(before)
    assert message in cells.error("%use std")


def test_tab_types_its_glyphs_and_no_command_gets_longer(cells):
    for key in STD_KEYS:
        assert list(cells.complete(f"%use std\n\\{key.name}").choices) == [key.glyph]
    assert "\\store" not in cells.complete("\\s").choices
    cells.run("%use std")
    assert "\\store" in cells.complete("\\s").choices
    assert list(cells.complete("\\pr").choices) == ["⇇"]


def test_its_glyphs_are_explained(cells):
    assert "add `%use std`" in cells.run("a↧").notices[0]
    assert not cells.run("↧⇇").notices
    cells.run("%use std\na→b")
    assert "`\\swap`: Swap the top two" in cells.inspect("⇅").text
    assert "of std:" in cells.run("%why \\swap").text
    assert "more rules came from `%use std`" in cells.run("%rules").text
