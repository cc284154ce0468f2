"""The page is the program: two laws, over random edits of random pages in every language."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.pages import Page, fresh_run_all, seen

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
        *(f"%asm\nsection 0\n{code}" for code in ("push 1", "push 2\npush 3", "add", "printint", "call 1")),
        *(f"%define\n%asm\nsection 1\n{code}\nreturn" for code in ("push 7", "dup")),
        *("abcdef\naaaaaa", "%steps 1\n%asm\nsection 0\npush 4\npush 5", *STEPPING),
    ],
    "motif": [
        *("%define x\na b", "%define x\nx c", "%define y\nx x", "x", "y, a", "[", '%lookup {"a": 1}'),
        *('%lookup {"a": 2, "b": 3}', "%tempo 60", "%tempo", '%expect [["a"],["b"]]\nx', '%expect [["a"]]'),
    ],
}
EDITS = [
    "run",
    "run",
    "edit and run",
    "edit",
    "insert",
    "delete",
    "restore",
    "paste",
    "move",
    "split",
    "merge",
]


def apply(page, deleted, edit, at, other, code):
    cells = page.cells
    at, other = at % len(cells), other % len(cells)
    if edit in ("edit", "edit and run"):
        page.edit(at, code)
    if edit in ("run", "edit and run"):
        page.run(at)
    elif edit == "insert":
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


@pytest.mark.parametrize("language", CODES)
@settings(max_examples=settings().max_examples // 3)
@given(st.data())
def test_unmarked_outputs_and_run_all_are_those_of_a_fresh_kernel(language, data):
    code = st.sampled_from(CODES[language] * 3 + SHARED)
    page, deleted = Page(language, data.draw(st.lists(code, min_size=3, max_size=7))), []
    page.run_all()
    place = st.integers(0, 9)
    for edit in data.draw(st.lists(st.tuples(st.sampled_from(EDITS), place, place, code), max_size=8)):
        apply(page, deleted, *edit)
        stale, fresh = page.stale(), fresh_run_all(language, page.codes)
        for index, (cell_id, text) in enumerate(page.cells):
            if text.strip() and index not in stale and cell_id in page.shown:
                assert seen(page.shown[cell_id]) == fresh[index], (index, page.codes)
    assert [shown and seen(shown) for shown in page.run_all()] == fresh_run_all(language, page.codes)
    assert page.stale() == {}
    assert page.marks().notes == {}
