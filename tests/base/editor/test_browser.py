"""The editor extension, in Notebook and JupyterLab. A page is slow to open, so each serves several tests."""

import itertools
import re

import pytest
from playwright.sync_api import expect

from ipymotley import Session
from ipymotley.display import colours
from motiflang_kernel.model.rows import Row
from support.browser import Notebook, write_notebook
from support.samples import SAMPLES

MARKED = "[class^=motley-]"
APPS = {"mosaic": "lab", "motiflang": "lab"}


@pytest.fixture(scope="module")
def pages(browser, server):
    opened = {}
    yield opened
    for notebook in opened.values():
        notebook.close()


@pytest.fixture
def notebook(pages, browser, server, name):
    if name not in pages:
        write_notebook(server.folder / f"editing-{name}.ipynb", name, ["", ""])
        pages[name] = Notebook(browser, server, f"editing-{name}.ipynb", APPS.get(name, "notebooks"))
        expect(pages[name].editor(0)).to_have_attribute("data-language", name.removesuffix("3"))
    return pages[name]


def of_editor(notebook, call):
    return notebook.page.evaluate(f"window.jupyterapp.shell.currentWidget.content.widgets[0].editor.{call}")


def write(notebook, code):
    """Fill the first cell, and leave the cursor at its end."""
    notebook.edit(0, code)
    assert source(notebook) == code


def source(notebook):
    return of_editor(notebook, "model.sharedModel.getSource()")


def each(notebook, selector, expression):
    return notebook.editor(0).locator(selector).evaluate_all(f"all => all.map(one => {expression})")


def tokens(notebook):
    return " | ".join(each(notebook, MARKED, "one.className.slice(7) + ':' + one.textContent"))


@pytest.mark.parametrize(
    ("name", "code", "expected"),
    [
        ("modal", "<> a?x ?: a<> ><", "Keyword:<> | Name:?x | Operator:?: | Keyword:><"),
        ("modal", r"?(12 a1 \n #t) ", r"Keyword:? | Open:( | Number:12 | String:\n | Close:)"),
        ("modal", "?(?-) (a (b) ?x) ?y <> () (c)", "Comment:?(?-) (a (b) ?x) | Name:?y | Comment:<> () (c)"),
        ("modal", "%expect a\n???", "Magic:%expect | Argument:a | Blank:???"),
        (
            "motif",
            "### BEGIN HIDDEN TESTS\n%given a\n### END HIDDEN TESTS",
            "Comment:### BEGIN HIDDEN TESTS | Magic:%given | Argument:a | Comment:### END HIDDEN TESTS",
        ),
        ("motif", "a\n ### END SOLUTION\nb", "Name:a | Comment: ### END SOLUTION | Name:b"),
        ("motif", "\n%time\n \n%play\n\na", "Magic:%time | Magic:%play | Name:a"),
        (
            "modal",
            "<> () (a\n### BEGIN HIDDEN TESTS\n\n%given b\n### END HIDDEN TESTS\nc) 1\n%given d",
            "Comment:<> () (a | Comment:### BEGIN HIDDEN TESTS | Magic:%given | Argument:b"
            " | Comment:### END HIDDEN TESTS | Comment:c) | Number:1",
        ),
        ("modal", "<> ?rest x?y -1 ><", "Keyword:<> | Name:?rest"),
        ("modal", "%dialect 2024\n<> ?rest a", "Magic:%dialect | Argument:2024 | Keyword:<> | Name:?r"),
        (
            "modal",
            "%dialect 2026\n<> (a\nb)\n<> a 1",
            "Magic:%dialect | Argument:2026 | Comment:<> (a | Comment:b) | Keyword:<> | Number:1",
        ),
        ("modal", "%traces\n%trace", ""),
        ("modal", "%%modal\n%trace", ""),
        ("mosaic", "#a [x .. __ abc", "Tile:#a | Tile:[x | Quiet:.. | Quiet:__ | Invalid:abc"),
        ("mosaic", "[ o a_ # ]\n] ", "Open:[ | Keyword:o | Tile:a_ | Comment:# ] | Close:]"),
        ("morphene", "⿸'→⿴'⇉⿳", "Open:⿸ | Keyword:→ | Operator:⿴ | Keyword:⇉ | Name:⿳"),
        ("morphene", '"a⇇" b ; it\'s\nc', 'String:"a | Operator:⇇ | String:" | Comment:; it\'s'),
        ("motiflang", "ab\nabc\naa", "Symbol:a | Symbol:b | Comment:abc | Symbol:a | Symbol:a"),
        ("motiflang", "%asm\nfwd_if -1 pushy # a", "Magic:%asm | Name:fwd_if | Number:-1 | Comment:# a"),
        ("motif", "808bd*2, ~ 2.5", "Name:808bd | Operator:*2 | Keyword:, | Quiet:~ | Number:2.5"),
        ("python3", "%%motif\n%play\n~", "Magic:%%motif | Magic:%play | Quiet:~"),
        ("python3", "%%motiflang\n%asm\npop", "Magic:%%motiflang | Magic:%asm | Name:pop"),
    ],
)
def test_tokens(notebook, code, expected):
    write(notebook, code)
    assert tokens(notebook) == expected


@pytest.mark.parametrize("name", SAMPLES)
def test_only_leading_lines_that_name_one_of_this_kernels_magics_are_magics(notebook, name):
    own = [f"%{magic}" for magic in Session(name).magics]
    foreign = "%rules" if name == "motif" else "%play"
    write(notebook, "\n".join([*own, foreign, "%help"]))
    assert each(notebook, ".motley-Magic", "one.textContent") == own


HIDDEN = "### BEGIN HIDDEN TESTS\n%expect a\n### END HIDDEN TESTS"
WITH_BLANKS = {
    "modal": [
        "???",
        f"a\n{HIDDEN}\nb ???",
        "%given a\n\n???",
        "%expect what???\nwhat??? a???",
        "%expect a\n?(?-) (a (???)) <> () ??? ?(?x) ??? ?(?:) ???",
        "%expect a\n<> (a???)\n<> (b ???)\nc",
        "%dialect 2026\n%expect a\n<> (a ???)\n<> (b ???)\n  c",
        "%dialect 2026\n%expect a\n<> ???",
    ],
    "mosaic": ["%expect ???\naa", "%expect aa\n# ???\n#a ???"],
    "morphene": ["%expect a\n; ???\n';' ???", "%expect a\na→; ???"],
    "motiflang": ["%expect 1\nabab\nabab\nfill in ???\n??? here", "%asm\n%expect 1\n# ???\npush ???"],
    "motif": ["%expect a\n# ???"],
}


@pytest.mark.parametrize("name", WITH_BLANKS)
def test_the_editor_finds_the_blank_that_the_kernel_finds(notebook, name):
    view = "window.jupyterapp.shell.currentWidget.content.widgets[0].editor.editor"
    session = Session(name)
    for code in WITH_BLANKS[name]:
        write(notebook, code)
        parsed = session.parse(code)
        found = each(notebook, ".motley-Blank", f"{view}.posAtDOM(one)")
        assert found == ([parsed.blank] if parsed.is_open else []), code


@pytest.mark.parametrize("name", ["python3"])
def test_a_cell_is_python_again_without_its_cell_magic(notebook):
    write(notebook, "%%modal\nprint")
    expect(notebook.editor(0)).to_have_attribute("data-language", "modal")
    write(notebook, "print")
    expect(notebook.editor(0)).to_have_attribute("data-language", "python")


@pytest.mark.parametrize("name", ["modal"])
def test_tokens_take_their_colours_from_the_theme(notebook, tmp_path):
    write(notebook, "%trace\n<> ?x ?: \\n")
    seen = set()
    for theme in ("dark", "light"):
        notebook.screenshot(tmp_path / f"{theme}.png", theme)
        seen.update(each(notebook, MARKED, "getComputedStyle(one.firstElementChild ?? one).color"))
    assert len(seen) == 2 * 5


@pytest.mark.parametrize(
    ("name", "code", "pair"),
    [
        ("modal", "a (b (c) d)", [2, 10]),
        ("mosaic", "[ [x ]x [ ] ]", [0, 12]),
        ("mosaic", "[ ]x .]", []),
        ("morphene", "⿸⿸(⿹⿹", [0, 4]),
        ("morphene", "(a)", []),
        ("motif", "[a [b]]", [0, 6]),
    ],
)
def test_the_bracket_at_the_cursor_is_shown_with_its_partner(notebook, code, pair):
    write(notebook, code)
    view = "window.jupyterapp.shell.currentWidget.content.widgets[0].editor.editor"
    assert each(notebook, ".cm-matchingBracket, .cm-nonmatchingBracket", f"{view}.posAtDOM(one)") == pair


def painted(notebook):
    found = each(notebook, f"{MARKED}[style]", "[one.style.backgroundColor, one.style.color]")
    return [[tuple(map(int, re.findall(r"\d+", colour))) for colour in pair] for pair in found]


@pytest.mark.parametrize("name", ["mosaic"])
def test_tiles_have_the_colours_of_their_pictures(notebook):
    characters = [*colours.TABLE, *"!$&*+-/<=>@^{|}~éßλжあ字😃", *map(chr, range(0x410, 0x450))]
    write(notebook, "_x .. " + " ".join(f"{character}x" for character in characters))
    assert painted(notebook) == [[fill, colours.ink(fill)] for fill in map(colours.of_character, characters)]
    notebook.page.keyboard.press("ControlOrMeta+A")
    assert painted(notebook) == [], "the selection would be hidden"


@pytest.mark.parametrize("name", ["motiflang"])
def test_symbols_have_the_colours_of_their_pictures(notebook):
    symbols = ["a", "🟥", "😃", "🇫🇷", "👩‍🚀", "e\u0301", "👍🏽"]
    write(notebook, "".join(symbols))
    assert painted(notebook) == [[fill, colours.ink(fill)] for fill in map(colours.of_text, symbols)]


@pytest.mark.parametrize("name", ["motiflang"])
def test_the_rows_shown_as_comments_are_those_that_make_no_pattern(notebook):
    rows = ["ab" + "".join(rest) for rest in itertools.product("abc", repeat=3)] + ["abcdc", "abcdb"]
    write(notebook, "\n".join(rows))
    comments = [row for row in rows if Row.of(row).pattern is None]
    assert each(notebook, ".motley-Comment", "one.textContent") == comments


@pytest.mark.parametrize(
    ("name", "typed", "expected"),
    [
        ("modal", "it's \"a [ (", "it's \"a [ ()"),
        ("mosaic", '(a "b [', '(a "b ['),
        ("morphene", "' \" ( [", "' \" ( ["),
        ("motiflang", "([{'\"", "([{'\""),
        ("motif", "[", "[]"),
        ("modal", "  a\nb", "  a\n  b"),
        ("mosaic", "  aa\nbb", "  aa\n  bb"),
        ("morphene", "  a\nb", "  a\nb"),
    ],
)
def test_typing_adds_nothing_that_would_change_the_program(notebook, typed, expected):
    write(notebook, "x")
    of_editor(notebook, "setOption('autoClosingBrackets', true)")
    notebook.page.keyboard.press("Backspace")
    notebook.page.keyboard.type(typed)
    assert source(notebook) == expected


def fonts_of(notebook, selector):
    """The fonts in which Chromium really drew an element's text."""
    notebook.page.evaluate("document.fonts.ready")
    tools = notebook.context.new_cdp_session(notebook.page)
    tools.send("DOM.enable")
    tools.send("CSS.enable")
    root = tools.send("DOM.getDocument")["root"]["nodeId"]
    node = tools.send("DOM.querySelector", {"nodeId": root, "selector": selector})
    return {font["familyName"] for font in tools.send("CSS.getPlatformFontsForNode", node)["fonts"]}


@pytest.mark.parametrize("name", ["morphene"])
def test_a_command_is_typed_by_its_name_and_drawn_in_our_font(notebook):
    write(notebook, "a⿶")
    notebook.page.keyboard.type("\\push")
    notebook.page.keyboard.press("Tab")
    expect(notebook.editor(0)).to_have_text("a⿶⿳")
    assert fonts_of(notebook, ".motley-Name span") == {"Motley Glyphs"}

    notebook.page.keyboard.press("Shift+Tab")
    expect(notebook.page.locator(".jp-Tooltip")).to_contain_text("⿳")
    notebook.page.keyboard.press("Escape")


@pytest.mark.parametrize("name", ["morphene"])
def test_the_completer_offers_only_what_the_kernel_does(notebook):
    write(notebook, "⿸'a' \\p")
    notebook.page.keyboard.press("Tab")
    choices = notebook.page.locator(".jp-Completer-match")
    expect(choices).to_have_count(3)
    assert sorted(choices.all_inner_texts()) == ["\\pop", "\\print", "\\push"]
    assert fonts_of(notebook, ".jp-Completer-monogram") == {"Motley Glyphs"}
    choices.filter(has_text="pop").click()
    expect(notebook.editor(0)).to_have_text("⿸'a' ⿱")


@pytest.mark.parametrize("name", ["morphene"])
def test_a_backslash_in_a_magic_is_left_alone(notebook):
    write(notebook, '%input "\\n')
    notebook.page.keyboard.press("Tab")
    assert "∅" not in source(notebook)


@pytest.mark.parametrize("name", ["python3"])
def test_other_notebooks_gain_the_boxes_and_keep_their_arrows(notebook):
    for code, ours in [("⿳", True), ("→", False)]:
        write(notebook, code)
        assert ("Motley Glyphs" in fonts_of(notebook, ".cm-line")) == ours


@pytest.mark.parametrize("name", ["morphene"])
def test_markdown_has_the_font_and_colours_its_fences(notebook):
    notebook.edit(1, "⿳\n```morphene\n⇉\n```")
    notebook.command("notebook:change-cell-to-markdown")
    notebook.command("notebook:run-cell")
    expect(notebook.cell(1).locator("code span")).to_have_text("⇉")
    for part in ("p", "code span"):
        assert fonts_of(notebook, f".jp-RenderedMarkdown {part}") == {"Motley Glyphs"}
