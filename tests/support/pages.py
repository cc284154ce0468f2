"""A notebook's page, edited and run in a session in this process. The browser's tests are in `page/`."""

import re
from itertools import count

from support.cells import Cells


def seen(shown):
    """All that a cell showed. The numbers in prompts go on counting, so they are left out."""
    text = "\n".join([shown.result, shown.stdout, shown.text, shown.html, str(shown.error)])
    return without_cell_names(text)


def without_cell_names(text):
    """A prompt's number differs from run to run, and an address is a link only where cells have ids."""
    text = re.sub(r"<a class=\\?.motley-address[^>]*>([^<]*)</a>", r"\1", text)
    return re.sub(r"cell \[\d+\]", "cell", text)


def fresh_run_all(language, codes):
    """What nbclient would show for each cell that is not empty, going on past errors."""
    cells = Cells(language)
    return [seen(cells.attempt(code)) if code.strip() else None for code in codes]


class Page:
    """`cells` holds an [id, text] for each cell. An edit reaches the kernel before a request."""

    def __init__(self, language, codes, name="notebook", kernel=None):
        self.kernel, self.name, self.ids = kernel or Cells(language), name, map(str, count())
        self.session = self.kernel.session
        self.cells = [[next(self.ids), code] for code in codes]
        self.shown = {}
        self._told = None

    @property
    def codes(self):
        return [code for _, code in self.cells]

    def tell(self):
        if self._told != (page := [tuple(cell) for cell in self.cells]):
            self._told = page
            self.session.set_page(self.name, dict(page))

    def edit(self, index, code):
        self.cells[index][1] = code

    def insert(self, index, code):
        self.cells.insert(index, [next(self.ids), code])

    def run(self, index, code=None):
        if code is not None:
            self.edit(index, code)
        cell_id, code = self.cells[index]
        if not code.strip():  # Jupyter clears its outputs, and sends nothing
            self.shown.pop(cell_id, None)
            return None
        self.tell()
        self.shown[cell_id] = self.kernel.attempt(code, id=cell_id, notebook=self.name)
        return self.shown[cell_id]

    def run_all(self):
        return [self.run(index) for index in range(len(self.cells))]

    def marks(self):
        self.tell()
        return self.session.marks(self.name)

    def stale(self):
        """The reason for each stale cell, by its position."""
        stale = self.marks().stale
        return {index: stale[cell_id] for index, (cell_id, _) in enumerate(self.cells) if cell_id in stale}

    def note(self, index):
        return self.marks().notes.get(self.cells[index][0])
