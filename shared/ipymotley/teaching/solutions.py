"""The two ways in which a notebook holds its solutions, and how they are taken out.

A teacher writes a solution in place, between nbgrader's marker lines, so that the cell runs:

    ### BEGIN SOLUTION
    <> (twice ?x) (?x ?x)
    ### END SOLUTION

A lesson for self-study has a blank, `???`, in the cell, and the solution in a fold in the Markdown below it.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

from ipymotley.errors import ProgramError
from ipymotley.magics.parsed_cell import BLANK, MARKER, SOLUTION
from ipymotley.session.notebooks import Cell, Notebook

WRITTEN_ANSWER = "YOUR ANSWER HERE"  # nbgrader's blank for a Markdown cell
_FOLD = re.compile(r"<details\b[^<>]*>\s*<summary\b(?:(?!</summary>).){0,200}solution", re.I | re.S)
_FOLD_TAG = re.compile(r"<(/?)details\b[^<>]*>", re.I)
_FENCE = re.compile(r"^(`{3,}|~{3,})[^\n`]*\n(.*?)\n\1[^\S\n]*$", re.S | re.M)
_LOOKS_LIKE_MARKER = re.compile(r"\W*(BEGIN|END)\W+(SOLUTIONS?|HIDDEN\W+TESTS?)\W*", re.I)


def marked(region: str, lines: list[str]) -> list[str]:
    """These lines, between the markers of `SOLUTION` or `HIDDEN`."""
    return [f"### BEGIN {region}", *lines, f"### END {region}"]


def code_in_folds(markdown: str) -> list[str]:
    """The code blocks of the folds that are titled "Solution"."""
    return [fence[2] for start, end in _folds(markdown) for fence in _FENCE.finditer(markdown[start:end])]


def without_folds(cell: Cell) -> Cell | None:
    """A cell without its folded solutions, or None if it held nothing else."""
    source = cell.source
    for start, end in reversed(list(_folds(source))) if cell.kind == "markdown" else ():
        source = source[:start] + source[end:].lstrip("\n")
    if source == cell.source:
        return cell
    return replace(cell, source=source.rstrip()) if source.strip() else None


def _folds(markdown: str) -> Iterator[tuple[int, int]]:
    """Where each starts and ends. A fold may hold others, and one that is never closed takes all the rest."""
    end = 0
    while opening := _FOLD.search(markdown, end):
        depth, end = 0, len(markdown)
        for tag in _FOLD_TAG.finditer(markdown, opening.start()):
            depth += -1 if tag[1] else 1
            if not depth:
                end = tag.end()
                break
        yield opening.start(), end


def without_regions(source: str, blank: str = BLANK) -> str:
    """A cell's text with a blank for each marked solution, and without its hidden cases.

    A slip in a marker would hand the solution out, so it is an error.
    """
    kept: list[str] = []
    inside = None
    for line in source.split("\n"):
        if not (marker := MARKER.match(line)):
            if _LOOKS_LIKE_MARKER.fullmatch(line) and "#" in line:
                raise ProgramError(f"found `{line.strip()}`; expected a marker such as `### BEGIN SOLUTION`")
            kept += [] if inside else [line]
        elif marker[1] == "BEGIN" and not inside:
            inside = marker[2]
            kept += [line[: line.index("#")] + blank] if inside == SOLUTION else []
        elif marker[1] == "END" and marker[2] == inside:
            inside = None
        else:
            expected = f"END {inside}" if inside else f"BEGIN {marker[2]}"
            raise ProgramError(f"found `{line.strip()}`; expected `### {expected}` above it")
    if inside:
        raise ProgramError(f"found `### BEGIN {inside}`; expected `### END {inside}` below it")
    return "\n".join(kept)


def without_solutions(notebook: Notebook) -> Notebook:
    """The students' copy: no solutions, and no hidden cases. Hints stay."""
    cells, has_run_a_solution = [], False
    for number, cell in enumerate(notebook.cells, 1):
        blank = BLANK if cell.kind == "code" else WRITTEN_ANSWER
        try:
            source = without_regions(cell.source, blank)
        except ProgramError as error:
            raise ProgramError(f"cell {number} of {notebook.path}: {error}") from None
        if cell.nbgrader.get("solution") and source == cell.source:
            source = blank  # with no markers, nbgrader takes the whole cell for the solution
        # From here on any output could give a solution away, as that of `%rules` would.
        has_run_a_solution |= source != cell.source
        cell = cell.without_outputs() if has_run_a_solution else cell
        cells.append(without_folds(replace(cell, source=source)))
    # Saved widgets hold what they showed, such as the rules of a `%watch`.
    metadata = {key: value for key, value in notebook.metadata.items() if key != "widgets"}
    return replace(notebook, metadata=metadata).with_cells(filter(None, cells))
