"""After every kind of edit, made with Jupyter's own commands, Run All gives what nbclient gives."""

from dataclasses import dataclass

import pytest

from support.sampling import sample


@dataclass(frozen=True)
class Cells:
    """Three pieces of program whose effect depends on their order, and a cell that shows that effect."""

    first: str
    probe: str
    pieces: tuple[str, str, str]
    head: str = ""  # what a cell of pieces begins with

    def of(self, *numbers):
        return self.head + "\n\n".join(self.pieces[number] for number in numbers)


RULES = ("<> (many sheep) sheep", "<> (many ?x) ?xs", "<> (many ?x) (some ?x)")
PAGES = {
    "modal": Cells("%rules", "%trace\nmany sheep many cat", RULES),
    "mosaic": Cells("a0 a0 a0\na0 a0 a0", "a0  z9", ("a0  b1", "a0  c2", "%order columns\na0  d3")),
    "morphene": Cells("a→b", "ax", ("x⿶⿳", "a→c", "a⿶⿳")),
    "motiflang": Cells("%asm\nsection 0\npush 9", "%state", ("push 1", "push 2", "dup"), "%asm\nsection 0\n"),
    "motif": Cells("%define x\nbd", "x", ("x sn", "hh x", "x x"), "%define x\n"),
    "python3": Cells("%reload_ext ipymotley", "%%modal\n%trace\nmany sheep many cat", RULES, "%%modal\n"),
}


def edits(author, cells):
    """Makes one edit after another, and yields the name of each, with the pieces that it should leave."""
    author.split(2, cells.of(0).count("\n") + 2)
    if cells.head:
        author.edit(3, cells.of(1))
    yield "split", [[0], [1], [2]]

    author.do("notebook:move-cell-up", at=3)
    yield "move", [[1], [0], [2]]

    author.do("notebook:cut-cell", at=4)
    author.do("notebook:paste-cell-above", at=2)
    yield "cut and paste", [[2], [1], [0]]

    author.do("notebook:delete-cell", at=2)
    author.do("notebook:undo-cell-action")
    yield "delete and restore", [[2], [1], [0]]

    author.do("notebook:change-cell-to-markdown", at=2)
    yield "make Markdown", [[1], [0]]

    author.do("notebook:change-cell-to-code", at=2)
    yield "make code again", [[2], [1], [0]]

    author.do("notebook:delete-cell", at=2)
    yield "delete", [[1], [0]]

    author.do("notebook:merge-cell-below", at=2)
    author.edit(2, cells.of(0, 1))
    author.do("notebook:insert-cell-below", at=2)
    author.edit(3, cells.of(2))
    yield "merge, edit and insert", [[0, 1], [2]]

    author.empty(2)
    yield "empty", [[2]]


# The two applications share their commands, so they divide the kernels between them.
PAIRS = [
    *(("notebooks", kernel) for kernel in ("modal", "mosaic", "motif", "python3")),
    *(("lab", kernel) for kernel in ("morphene", "motiflang")),
]


@pytest.mark.parametrize(("app", "kernel"), sample(PAIRS, [("lab", "morphene")]))
def test_run_all_after_each_kind_of_edit(authors, app, kernel):
    author, cells = authors(app), PAGES[kernel]
    author.start_afresh(kernel, [cells.first, cells.probe, cells.of(0, 1), cells.of(2), cells.probe])
    for step in ("once", "twice"):
        author.do("notebook:run-all-cells")
        author.expect_outputs_of_nbclient(step)
    for step, pieces in edits(author, cells):
        assert [text for text in author.sources()[2:-1] if text] == [cells.of(*each) for each in pieces], step
        author.do("notebook:run-all-cells")
        author.expect_outputs_of_nbclient(step)


def test_shift_enter_from_the_top_with_copied_cells(authors):
    """Jupyter gives a copy a new id. But after cut, undo and paste, two cells have the same one."""
    author, push = authors("lab"), "%asm\nsection 0\npush {}".format
    author.start_afresh("motiflang", [push(1), push(2), "%state"])
    author.do("notebook:run-all-cells")
    author.do("notebook:copy-cell", at=1)
    author.do("notebook:paste-cell-above", at=0)
    author.do("notebook:cut-cell", at=1)
    author.do("notebook:undo-cell-action")
    author.do("notebook:paste-cell-below", at=2)
    assert author.sources() == [push(2), push(1), push(2), push(1), "%state"]
    for index in range(5):
        author.do("notebook:run-cell-and-select-next", at=None if index else 0)
    assert author.results()[3] == "stack: 2 1 2 1"
    author.expect_outputs_of_nbclient()
