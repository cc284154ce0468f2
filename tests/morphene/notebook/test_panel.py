"""The panel under a cell, whose HTML says less than its text form."""

import html
import re


def seen(shown):
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", shown.html)).split())


def test_a_part_that_was_and_is_empty_is_left_out_of_the_html_only(cells):
    assert seen(cells.run("a⇇")) == "The registers and stacks are still empty."
    shown = cells.run("a⿶")
    assert seen(shown) == "$collect a"
    assert shown.result == '$input    empty\n$collect  "a"\n▸ first   empty\nsecond    empty\nrunning   root'
    assert seen(cells.run("⿳")) == "$collect empty ▸ first a"
    assert seen(cells.run("x→y")) == "▸ first a newly defined x"


def test_a_context_is_called_by_its_key_in_the_html_only(cells):
    cells.run("⿸a→b⿹⿶<⇉⿵")
    shown = cells.run("<")
    assert seen(shown) == "running root › context <"
    assert "running   root › #1" in shown.result
