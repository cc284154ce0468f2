"""Every example in the README and the manual runs, and every relative link leads somewhere.

A fence tagged with a kernel's name, or `python`, is a cell. A page's cells run in order, on one real kernel
for each language, in one empty folder. A `text` fence directly after a cell is all that the cell prints and
shows; a line of `⋮` in it stands for any lines, and the figure after `%time`'s "in" for any time.

A cell may fail only if its `text` ends with the message as a notebook shows it (`Error: line 1: …`), and may
draw a notice only if its `text` has it. Python that is no cell, such as a configuration file, is tagged `py`
and needs a test of its own.

One page: `pytest tests/test_docs.py -k motif.md`.
"""

import re
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from markdown_it import MarkdownIt

from ipymotley import markup
from ipymotley.session import registry
from support import lessons
from support.kernel import Kernel
from support.transcript import comparable, outputs_of, text_of

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
KERNELS = {"python": "python3", **{name: name for name in registry.names()}}


def name_of(path):
    return path.relative_to(ROOT).as_posix()


def blocks(path):
    if path.suffix == ".ipynb":
        text = "\n\n".join(cell.source for cell in lessons.read(path).cells if cell.cell_type == "markdown")
    else:
        text = path.read_text("utf-8")
    return MarkdownIt().enable("table").parse(text)


def examples(page):
    """Each cell's fence, with the text that it should show, if the page gives it."""
    found = blocks(page)
    for block, following in zip(found, [*found[1:], found[-1]], strict=True):
        if block.type == "fence" and block.info in KERNELS:
            yield block, comparable(following.content) if following.info == "text" else None


def notices_of(reply):
    bundles = [output.get("data", {}) for output in outputs_of(reply)]
    start = markup.notice("").removesuffix("</div>")
    return [comparable(data["text/plain"]) for data in bundles if start in data.get("text/html", "")]


def links(page):
    inline = [token for block in blocks(page) for token in block.children or ()]
    return [token.attrs[key] for token in inline for key in ("href", "src") if key in token.attrs]


def anchors(page):
    found = blocks(page)
    titles = [found[at + 1].content for at, block in enumerate(found) if block.type == "heading_open"]
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if any(examples(page))], ids=name_of)
def test_examples_show_what_the_page_says(page, tmp_path):
    with ExitStack() as stack:
        kernel = cache(lambda name: stack.enter_context(Kernel(name, tmp_path)))
        for fence, expected in examples(page):
            where = f"{name_of(page)}:{fence.map[0] + 1}"
            reply = kernel(KERNELS[fence.info]).run(fence.content.removesuffix("\n"), id=where)
            shown = text_of(outputs_of(reply))
            if expected is None or (reply.status != "ok" and expected.endswith("⋮")):
                assert reply.status == "ok", f"{where}\n{shown}"
            if expected is None or "⋮" in expected:
                assert [text for text in notices_of(reply) if text not in (expected or "")] == [], where
            if expected is not None and not re.fullmatch(
                re.escape(expected).replace("⋮", ".*"), shown, re.DOTALL
            ):
                assert shown == expected, where


@pytest.mark.parametrize("page", [*PAGES, *lessons.LESSONS], ids=name_of)
def test_relative_links_resolve(page):
    for link in map(urlsplit, links(page)):
        if not link.scheme:
            target = page.parent / unquote(link.path) if link.path else page
            assert target.exists(), link.geturl()
            if link.fragment and target.suffix == ".md":
                assert unquote(link.fragment) in anchors(target), link.geturl()
