import re
from xml.etree import ElementTree

import pytest

from ipymotley.display import colours


def tables(html):
    """Each table as its rows' headings, and for each the text and the style in every column."""
    page = ElementTree.fromstring(f"<p>{html.replace('<details open>', '<details>')}</p>")
    return [
        {
            row[0].text: [
                ((cell.text or "").strip(), cell.get("style"))
                for cell in row[1:]
                for _ in range(int(cell.get("colspan", 1)))
            ]
            for row in table
        }
        for table in page.iter("table")
    ]


def filled(table, value):
    colour = colours.css(colours.of_text(value))
    return [at for at, (_, style) in enumerate(table[value]) if f"background-color:{colour}" in style]


@pytest.mark.parametrize(
    "pattern", ["[bd ~] [sn bd bd], hh*4", "bd*5, [sn ~ hh]*4", "bd*64", "[bd] [~ sn*76]"]
)
def test_a_tile_stands_wherever_a_bucket_holds_the_value(cells, buckets, pattern):
    expected = buckets(pattern)
    [table] = tables(cells.run(pattern).html)
    assert {len(row) for row in table.values()} == {len(expected)}
    for value in {value for bucket in expected for value in bucket}:
        assert filled(table, value) == [at for at, bucket in enumerate(expected) if value in bucket]


def test_groups_stand_over_their_buckets(cells):
    [table] = tables(cells.run("a  b [c] [], d").html)
    assert [text for text, _ in table["layer 1"]] == ["a b", "a b", "[c]", "[c]"]
    assert [text for text, _ in table["layer 2"]] == ["d"] * 4
    assert table["d"][1] != table["d"][2] == table["d"][3]


def test_a_value_that_is_twice_in_a_bucket(cells):
    [table] = tables(cells.run("a a, a").html)
    assert [text for text, _ in table["a"]] == ["×2", "●"]


def test_values_that_look_alike_get_labels_that_differ(cells):
    [table] = tables(cells.run('%lookup ["7", "", "null", null, "<b>&"]\n0 1 2 3 4 7').html)
    assert list(table)[1:] == ['"7"', '""', '"null"', "null", "<b>&", "7"]


def test_a_wide_pattern_shows_its_outline_and_its_start(cells):
    html = cells.run("a*400, [b] [c]").html
    outline, start = tables(html)
    assert filled(outline, "c") == [80]
    assert filled(start, "a") == list(range(32))
    assert "400 buckets in outline, about 2.5 to a column" in html
    assert "The first 32 of 400 buckets" in html


def test_a_huge_pattern_gives_a_bounded_table_that_says_so(cells):
    html = cells.run(", ".join(f"[v{n}*500] [v{n}*500]" for n in range(100))).html
    assert len(html) < 400_000
    assert re.search("first 24 of 100 values.*first 6 of 100 layers", html)
