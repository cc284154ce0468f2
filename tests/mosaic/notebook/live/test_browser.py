"""The `%live` canvas in Notebook and JupyterLab. With no graphics card, Chromium has WebGL in software."""

import re

import nbformat
import pytest
from playwright.sync_api import expect

from ipymotley.display.widgets import static
from mosaic.notebook.live.boards import SOKOBAN, SOLUTION, WIREWORLD
from mosaic_kernel.explain.pictures import stone_layout
from mosaic_kernel.notebook.live.widget import PACKAGE

ARROWS = {"w": "ArrowUp", "a": "ArrowLeft", "s": "ArrowDown", "d": "ArrowRight"}
BLINKER = "g. r. w.\n\n[\n  .\n  r.  x.\n\n  b.  r.\n\n  x.  b.\n]"
WITHOUT_WEBGL = """
    const getContext = HTMLCanvasElement.prototype.getContext;
    HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
        return kind === "webgl2" ? null : getContext.call(this, kind, ...rest);
    };"""


class Board:
    """The canvas in a cell's output."""

    def __init__(self, output):
        self.root, self.mouse = output.locator(".motley-board"), output.page.mouse
        self.canvas = self.part("canvas")
        self.canvas.scroll_into_view_if_needed()

    def part(self, name):
        return self.root.locator(f"[data-part={name}]")

    def button(self, name):
        return self.root.get_by_role("button", name=name, exact=True)

    def text(self):
        self.button("Copy as text").click()
        expect(self.part("text")).to_be_visible()
        text = self.part("text").input_value()
        self.button("Close").click()
        return text

    def hover(self, right, down):
        """Point this many pixels from the middle."""
        box = self.canvas.bounding_box()
        self.mouse.move(box["x"] + box["width"] / 2 + right, box["y"] + box["height"] / 2 + down)

    def drag(self, start, end):
        self.hover(*start)
        self.mouse.down()
        self.hover(*end)
        self.mouse.up()

    def tile_size(self):
        """In pixels, by the columns that the canvas names under two points."""
        columns = []
        for right in (-200, 200):
            self.hover(right, 0)
            columns.append(int(self.part("place").inner_text().split()[-1]))
        return 400 / (columns[1] - columns[0])

    def wait_for_colour(self, right, test):
        """Wait until a patch this many pixels from the middle passes a test on its `r`, `g` and `b`."""
        check = f"""canvas => {{
            const corner = [canvas.width / 2 + {right} - 10, canvas.height / 2 - 10];
            const {{ data }} = canvas.getContext("2d").getImageData(...corner, 20, 20);
            const sum = (channel) => data.reduce((sum, part, at) => sum + (at % 4 === channel) * part, 0);
            const [r, g, b] = [0, 1, 2].map(sum);
            return {test};
        }}"""
        self.canvas.page.wait_for_function(check, arg=self.canvas.element_handle(), polling=200)


def play_sokoban(notebook, index):
    board = Board(notebook.run(index))
    board.canvas.click()
    for key in SOLUTION:
        notebook.page.keyboard.press(ARROWS[key])
    expect(board.part("printed")).to_have_text("WON")
    assert "k# k# aW aO aN s. k# k#" in board.text()
    board.button("Start over").click()
    expect(board.part("printed")).to_be_hidden()
    notebook.page.keyboard.type("d")  # the keys are still the game's, and `d` pushes a box
    assert "k# s. k# s. b@ o$ s. k#" in board.text()


def paint_into_wireworld(notebook, index):
    """The clock's wire is 15 tiles long, and ends in the middle row. Its electrons go on into new wire."""
    board = Board(notebook.run(index))
    board.part("speed").select_option("10")
    expect(board.part("counts")).to_have_text(re.compile(r"Frame \d\d"))
    board.button("Zoom out").click()
    board.button("Zoom out").click()
    size = board.tile_size()
    board.button("Paint a.").click()
    board.drag((6 * size, 0), (11 * size, 0))
    expect(board.part("place")).to_have_text(re.compile(r"[abc]\. at row 2, column (1[789]|2\d)"))
    board.button("Pause").click()
    expect(board.part("status")).to_have_text("Paused.")
    board.hover(11 * size, 0)
    for _ in range(30):
        counts = board.part("counts").inner_text()
        if board.part("place").inner_text().startswith("c."):
            return board
        notebook.page.keyboard.press(".")
        expect(board.part("counts")).not_to_have_text(counts)
    pytest.fail("no electron reached the painted wire")


def turn_the_stones(notebook, index):
    """The program stays at a low speed, since each frame in software costs much CPU."""
    board = Board(notebook.run(index))
    board.part("speed").select_option("1")
    board.button("3D").click()
    expect(board.button("3D")).to_have_attribute("aria-pressed", "true")
    board.wait_for_colour(0, "r > 2 * b")
    board.wait_for_colour(0, "b > 1.4 * r")  # the program runs on in stone
    board.wait_for_colour(-90, "g > 1.3 * r")
    board.drag((-220, 0), (220, 0))  # about half a turn, so the green tile is now on the right
    board.wait_for_colour(90, "g > 1.3 * r")
    board.hover(90, 0)
    expect(board.part("place")).to_have_text("g. at row 1, column 1")
    return board


def test_in_notebook_and_then_after_an_edit_and_a_reload(open_notebook, server):
    cells = ["%live\n" + WIREWORLD, "%live\n" + SOKOBAN, "%live\n" + BLINKER, "__  z."]
    notebook = open_notebook("mosaic", cells, width=900, height=700)
    play_sokoban(notebook, 1)
    painted = paint_into_wireworld(notebook, 0).text()

    board = Board(notebook.run(0))
    board.button("Pause").click()
    board.button("Go on from it").click()
    assert board.text() == painted
    expect(board.part("offer")).to_be_hidden()

    # The cells below never saw its board, and out of sight it runs no frames.
    board.button("Play").click()
    expect(notebook.run(3).get_by_role("img", name="A mosaic of 1 by 1 tiles")).to_be_visible()
    turned = turn_the_stones(notebook, 2)
    counts = board.part("counts").inner_text()
    turned.button("Pause").click()
    expect(turned.canvas).to_have_attribute("aria-busy", "false")  # the draft has been drawn in full
    turned.wait_for_colour(90, "g > 1.3 * r")
    assert board.part("counts").inner_text() == counts

    with notebook.page.expect_response(lambda response: response.request.method == "PUT"):
        notebook.command("docmanager:save")
    saved = nbformat.read(server.folder / notebook.name, 4)
    assert all(any("image/png" in output.data for output in cell.outputs) for cell in saved.cells)

    notebook.page.add_init_script(WITHOUT_WEBGL)
    notebook.page.reload()
    board = Board(notebook.output(1))
    assert "k# s. k# s. b@ o$ s. k#" in board.text()
    expect(board.button("3D")).to_be_disabled()
    board.button("3D").click(force=True)
    expect(board.part("error")).to_contain_text("The 3D view needs WebGL 2")


@pytest.mark.exhaustive
def test_in_jupyterlab(open_notebook):
    cells = ["%live\n" + SOKOBAN, "%live\n" + WIREWORLD, "%live\n" + BLINKER]
    notebook = open_notebook("mosaic", cells, app="lab", theme="dark", width=1150, height=700)
    play_sokoban(notebook, 0)
    paint_into_wireworld(notebook, 1)
    turn_the_stones(notebook, 2)


def test_the_3d_view_lays_the_same_variant_at_each_place_as_a_picture(browser):
    places = [(x, y) for x in (-(10**9), -252, -1, 0, 1, 7, 250, 10**9) for y in range(-250, 250, 7)]
    source = static("board.js", PACKAGE) + static("mesh.js", PACKAGE)
    with browser.new_page() as page:
        found = page.evaluate(f"places => {{ {source}; return places.map(at => variantAt(...at)); }}", places)
    assert found == [stone_layout.variant_at(*place) for place in places]
