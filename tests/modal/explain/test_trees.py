"""A long result as an indented tree."""

import html
import re

from hypothesis import given
from hypothesis import strategies as st

from modal_kernel.explain.trees import TreeView
from modal_kernel.model.dialects import MODAL_2024
from modal_kernel.syntax.parser import TOKEN

tokens_of = TOKEN[MODAL_2024].findall
trees = st.recursive(
    st.sampled_from(["a", "<i>", "a-rather-long-word-of-many-letters"]),
    lambda inner: st.builds("{}{})".format, st.sampled_from(["(", "?("]), st.lists(inner).map(" ".join)),
    max_leaves=25,
)


@given(st.lists(trees, min_size=1, max_size=3), st.integers(10, 90), st.integers(1, 200))
def test_the_tree_has_every_token_once_and_in_order(items, width, cut):
    tokens = tokens_of(" ".join(items))[:cut]
    shown = str(TreeView(tokens, MODAL_2024, width).indented())
    assert tokens_of(html.unescape(re.sub("<[^>]*>", " ", shown))) == tokens


def test_only_a_long_result_is_a_tree_and_its_text_stays(cells):
    assert cells.run("(a (b c))").html == ""
    tape = "(shelf " + " ".join(f"(book (title number-{n}) (pages {n}))" for n in range(5)) + ")"
    shown = cells.run(tape)
    assert shown.result == tape
    assert (shown.html.count("<details"), shown.html.count("<div>")) == (1, 5)


def test_a_deep_result_is_cut_and_keeps_its_text(cells):
    tape = "(a-long-name-for-a-tree (x y) " * 5000 + ")" * 5000
    shown = cells.run(tape)
    assert "The first 4,000 words and brackets" in shown.html
    assert shown.result in shown.html
    assert shown.html.count("<details") < 20
