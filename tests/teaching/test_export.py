"""The exporters `motley` and `motley_slides`, on lessons."""

import re

import pytest
from nbconvert import get_exporter

from ipymotley.display import colours
from ipymotley.output import WIDGET
from support import lessons

pytestmark = pytest.mark.slow


def exported(name, exporter="motley"):
    return get_exporter(exporter)().from_filename(str(lessons.COURSE / name))[0]


def painted(page):
    return set(re.findall(r'class="motley-painted" style="background-color:(#\w+);[^>]*>([^<]*)<', page))


def fill(symbol):
    return colours.css(colours.of_text(symbol))


def test_tiles_have_their_colours_in_cells_and_in_solutions():
    tiles = painted(exported("mosaic/1-tiles-and-patterns.ipynb"))
    assert {(fill("y"), "y*"), (fill("b"), "b&gt;"), (fill("g"), "g_")} <= tiles
    assert not any(text.startswith("_") for _, text in tiles)


def test_each_symbol_of_a_row_has_its_colour():
    assert (fill("🟧"), "🟧") in painted(exported("motiflang/3-a-picture-that-computes.ipynb"))


def test_slides_have_breaks_and_link_to_slides():
    page = exported("motif/1-buckets.ipynb", "motley_slides")
    assert page.count("<section") > 10
    assert 'href="2-groove.slides.html"' in page


def test_links_lead_to_pages_and_widgets_need_no_kernel():
    notebook = lessons.read(lessons.COURSE / "modal/2-numbers.ipynb")
    notebook.cells[0].source = "[a](../a.ipynb#b) [c](https://example.org/c.ipynb)"
    watch = next(cell for cell in notebook.cells if cell.source.startswith("%watch"))
    watch.outputs[0].data[WIDGET] = {"model_id": "m"}
    state = {"state": {"m": {}}, "version_major": 2, "version_minor": 0}
    notebook.metadata.widgets = {"application/vnd.jupyter.widget-state+json": state}
    page = get_exporter("motley")().from_notebook_node(notebook)[0]
    assert re.findall(r'<a href="([^"#][^"]*)"', page) == [
        "../a.html#b",
        "https://example.org/c.ipynb",
        "3-pictures.html",
    ]
    assert WIDGET not in page


def test_a_browser_loads_the_font_of_morphene_s_commands(browser):
    page = browser.new_page()
    page.route("**/*", lambda route: route.abort())
    page.set_content(exported("morphene/1-characters.ipynb"))
    font = page.locator(".jp-CodeCell pre").first.evaluate("pre => getComputedStyle(pre).fontFamily")
    loaded = page.evaluate(
        """document.fonts.load('13px "Motley Glyphs"', '⿶').then(fonts => fonts.length)"""
    )
    assert (font.startswith('"Motley Glyphs"'), loaded) == (True, 1)
