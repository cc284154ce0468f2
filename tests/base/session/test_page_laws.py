"""The page is the program: two laws, over edits of pages in every language.

1. An output that is not marked is the one that a fresh kernel gives.
2. Run All gives what a fresh kernel gives, and leaves no mark.
"""

from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.pages import Page, fresh_run_all, seen


def asm(code, magics="", section=0):
    return f"{magics}%asm\nsection {section}\n{code}"


SHARED = ["%state", "%undo", "%redo", "%reset", "%help undo", "%limit file 9", "%limit", ""]
STEPPING = ["%continue", "%limit 3", "%limit off"]
CODES = {
    "modal": [
        *("<> a b", "<> a c", "<> b (d d)", "<> (f ?x) (?x ?x)", "<> (f a) e", ">< a", "<> a b  f a"),
        *("a", "f a", "b c", "(", "%trace\nf a", "%expect b\na", "%steps 1\na a a", "%rules", "%why"),
        *("<> g (<> b h)", "g", "?(?: ?:) a", "%given a\n%expect b", "<> (w ?~) (?~ w Any) w Any"),
        *("%event (Tic 1)", "?((?0 ?1 ?2 ?:) ?:) 1 1 255 pixel", "?((?0 ?1 ?:) ?:) 1 1 @pixel"),
        *("?((?0 ?1 ?2 ?:) ?:) 2 1 99 pixel", *STEPPING),
    ],
    "mosaic": [
        *(".. a0\na0 a0", "a0 a0 a0", "a0  b1", "[ a0  c2 ]", "b1  a0", "x9  y9", "a0  b1\n\n.", "["),
        *("%order columns", "%order rows", "%why", "%steps 1\n[ a0  c2 ]", "%expect b1 a0 a0\na0  b1"),
        *STEPPING,
    ],
    "morphene": [
        *("a→b", "b→⇇", "a⇇", "ab", "x⿶⿳", "⿱⇇", "a→c", "%prelude", "'hi'⇇", "⿸a→z⿹", "a→"),
        *("%steps 1\nxyz", "%expect b\na⇇", *STEPPING),
    ],
    "motiflang": [
        *map(asm, ("push 1", "push 2\npush 3", "add", "printint", "call 1")),
        *(asm(f"{code}\nreturn", "%define\n", 1) for code in ("push 7", "dup")),
        *("abcdef\naaaaaa", asm("push 4\npush 5", "%steps 1\n"), *STEPPING),
    ],
    "motif": [
        *("%define x\na b", "%define x\nx c", "%define y\nx x", "x", "y, a", "[", '%lookup {"a": 1}'),
        *('%lookup {"a": 2, "b": 3}', "%tempo 60", "%tempo", '%expect [["a"],["b"]]\nx', '%expect [["a"]]'),
    ],
}
# Random cells seldom depend on each other. Each of these is a page whose cells do, and other texts for them.
TOPICS = {
    "a dialect": ("modal", ["%dialect 2026", "<> (a) (b)", "(a) a"], ["%dialect 2024", "x"]),
    "a limit": ("modal", ["<> a b", "%limit 2", "a a a", "%continue"], ["%limit off", "%limit 1", "a"]),
    "a setting made twice": ("modal", ["%dialect 2026", "%dialect 2026", "%dialect"], ["%dialect 2024"]),
    "a case that defines": ("modal", ["x", "a"], ['%given "<> a b a"\n%expect b', "%given a\n%expect a"]),
    "a runaway": ("modal", ["%limit 5\n<> go on <> on go", "x", "%continue"], ["go", "%steps 1\ngo"]),
    "a check alone": ("modal", ["<> a b", "a", "%expect b"], ["c", "(", "%expect c\na", "?(?: ?:) b"]),
    "an exercise": ("modal", ["%expect b\n<> a ???\na", "a", "%why"], ["%expect b\n<> a b\na", "<> a ???"]),
    "a library": (
        "modal",
        ["%use std", ">< ((not true))", "%use std\n(not true)"],
        ["<> ((not ?x)) a", "%lint"],
    ),
    "a law": (
        "modal",
        ["%grammar <g> a b", "<> a b", "%forall ?x <g>\n%law ?x == b", "%rules"],
        ["%grammar <g> a c", "%why"],
    ),
    "an order": ("mosaic", [".. a0\na0", "%order columns", "a0  b1"], ["%order rows", "%style stones"]),
    "a tempo": ("motif", ["%tempo 60", "%define x\na", "%tempo"], ["%tempo 90", "x"]),
    "morphene's limit": ("morphene", ["%limit 2", "a→b", "aa⇇"], ["%limit off", "%steps 1\nxy"]),
    "Motif Lang's limit": ("motiflang", ["%limit 1", asm("push 1\ndup"), "%continue"], ["%limit off"]),
}
EDITS = [
    *("run", "run", "edit and run", "edit", "insert", "insert and run"),
    *("delete", "restore", "paste", "move", "split", "merge"),
]


def apply(page, deleted, edit, at, other, code):
    cells = page.cells
    at, other = at % len(cells), other % len(cells)
    if edit.startswith("edit"):
        page.edit(at, code)
    elif edit.startswith("insert"):
        page.insert(at, code)
    elif edit == "delete" and len(cells) > 1:
        deleted.append(cells.pop(at))
    elif edit == "restore" and deleted:
        cells.insert(at, deleted.pop())
    elif edit == "paste":
        page.insert(at, cells[other][1])
    elif edit == "move":
        cells.insert(other, cells.pop(at))
    elif edit == "split":
        top, _, cells[at][1] = cells[at][1].partition("\n")
        page.insert(at, top)
    elif edit == "merge" and at:
        page.insert(at - 1, f"{cells.pop(at - 1)[1]}\n\n{cells.pop(at - 1)[1]}")
    if edit.endswith("run"):
        page.run(at)


def check_laws(language, codes, edits):
    page, deleted = Page(language, codes), []
    page.run_all()
    for edit in edits:
        apply(page, deleted, *edit)
        stale, fresh = page.stale(), fresh_run_all(language, page.codes)
        for index, (cell_id, text) in enumerate(page.cells):
            if text.strip() and index not in stale and cell_id in page.shown:
                assert seen(page.shown[cell_id]) == fresh[index], (index, page.codes, edit)
    assert [shown and seen(shown) for shown in page.run_all()] == fresh_run_all(language, page.codes)
    assert page.stale() == {}
    assert page.marks().notes == {}


def edits_with(code):
    place = st.integers(0, 9)
    return st.lists(st.tuples(st.sampled_from(EDITS), place, place, code), min_size=1, max_size=8)


@pytest.mark.parametrize("language", CODES)
@settings(max_examples=settings().max_examples // 3)
@given(st.data())
def test_random_edits_of_random_pages(language, data):
    code = st.sampled_from(CODES[language] * 3 + SHARED)
    check_laws(language, data.draw(st.lists(code, min_size=3, max_size=7)), data.draw(edits_with(code)))


@settings(max_examples=settings().max_examples)
@given(st.sampled_from(list(TOPICS)), st.data())
def test_random_edits_of_cells_that_depend_on_each_other(topic, data):
    language, codes, others = TOPICS[topic]
    check_laws(language, codes, data.draw(edits_with(st.sampled_from([*codes, *others, "%undo", "%reset"]))))


@pytest.mark.slow
@pytest.mark.parametrize("topic", TOPICS)
def test_every_single_edit_of_cells_that_depend_on_each_other(topic):
    language, codes, others = TOPICS[topic]
    for at in range(len(codes)):
        check_laws(language, codes, [("delete", at, 0, "")])
        for edit, code in product(["edit", "edit and run"], others):
            check_laws(language, codes, [(edit, at, 0, code)])
