import pytest


@pytest.mark.parametrize(
    ("pattern", "written_out"),
    [
        ("a [b c]*2 d", "a b c b c d"),
        ("a [b c] d", "a ~ b c d ~"),
        ("[a b] *2", "a b a b"),
        ("a[b c]*1", "a ~ b c"),
        ("a~ b", "a ~ ~ b"),
        ("a*2b", "a a b ~"),
        ("1-2 3", "1 ~ -2 3"),
        ("a [] b c", "a ~ b c"),
        ("a b*0 c", "a c"),
        ("[ ], a b, ~*0", "a b"),
        ("a*002", "a a"),
        ("a\n\tb\u00a0c\u3000d\r", "a b c d"),
        ("[a*99999999999999999999999]*0 b", "b"),
    ],
)
def test_means_the_same(buckets, pattern, written_out):
    assert buckets(pattern) == buckets(written_out)


@pytest.mark.parametrize(
    ("word", "value"),
    [
        ("00023", "23"),
        ("+1.50", "1.5"),
        ("-0", "0"),
        ("1E3", "1000"),
        ("25e-1", "2.5"),
        ("1e20", "100000000000000000000"),
        ("1e21", "1e+21"),
        ("0.000001", "0.000001"),
        ("0.00000012", "1.2e-7"),
        ("1e-999", "0"),
        ("9007199254740993", "9007199254740992"),
        ("808bd", '"808bd"'),
        ("1e", '"1e"'),
        ("1e3x", '"1e3x"'),
        ("Infinity", '"Infinity"'),
    ],
)
def test_primitive(cells, word, value):
    assert cells.run(word).result == f"[[{value}]]"


@pytest.mark.parametrize("pattern", ["[]", " \n", "a*0"])
def test_no_buckets(cells, pattern):
    shown = cells.run(pattern)
    assert shown.result == "[]"
    assert "No buckets" in shown.html


@pytest.mark.slow
def test_depth_is_no_limit(buckets):
    assert len(buckets("[" * 20_000 + "a" + "]*1 b" * 20_000)) == 20_001


def test_an_error_quotes_its_line(cells):
    assert cells.error("%define x\na [b\nc [d]") == (
        "line 2: found a `[` that is never closed; expected a `]` for it\n    a [b\n      ^"
    )


@pytest.mark.parametrize(
    ("pattern", "message"),
    [
        ("a]", "found `]`; expected a `[` before it"),
        (", a", "found `,`; expected a layer before it"),
        ("a,,b", "found `,`; expected a layer before it"),
        ("[a, ] b", "found nothing after this `,`; expected a layer"),
        ("[a, b],", "expected a layer: a number, a string, `~` or `[`\n    [a, b],\n          ^"),
        ("[*2]", "found `*2`; expected something before it to repeat"),
        ("a *2", "expected no space between it and what it repeats"),
        ("a* 2", "found `*`; expected a whole number"),
        ("a*2.5", "found `*2.5`; expected a whole number"),
        ("a*-1", "found `*-1`; expected a whole number"),
        ("[a]*2*3", "found `*3`; expected only one `*` on a segment"),
        ("1e999", "found `1e999`; expected a number no larger than"),
        ("9" * 5000, "expected a number no larger than"),
        ("a $", "found `$`; expected a number, a string, `~` or `[`"),
        ("a\u200bb", "found U+200B zero width space"),
        ("café", "found `é` (U+00E9 latin small letter e with acute)"),
        ("cafe\u0301", "found U+0301 combining acute accent"),
        ("a*٣", "expected a whole number"),
        ("f#3", "A sharp is written `s`"),
        ("a # four on the floor", "motif has no comments"),
        ("a . b", "A rest is `~`"),
        ('"a"', "`%lookup` can turn one into any value"),
        ("%trace\na", "`%help` lists those that motif has"),
        ("%paly\na", "Magics go at the very top"),
    ],
    ids=lambda text: ascii(text[:20]),
)
def test_error(cells, pattern, message):
    assert message in cells.error(pattern)


@pytest.mark.parametrize(
    "rows", ["🟥🟩🟦\n🟥🟥🟥\n🟥🟩🟥", "#.#.\n####", "%asm\nsection 0\npush 1", "a note!\nabcd\naaaa\nabab"]
)
def test_motif_lang_that_fails_names_its_kernel(cells, rows):
    assert "Motif Lang kernel (`motiflang`)" in cells.error(rows)


@pytest.mark.parametrize("rows", ["abcdef\naaaaaa\nababab\nabcabc", "ab\naa\nba", "bbbbbb\nababab\nabcabc"])
def test_motif_lang_that_is_also_a_pattern_gets_a_notice(cells, rows):
    assert "Motif Lang kernel (`motiflang`)" in cells.run(rows).text


@pytest.mark.parametrize("pattern", ["bd\nhh\nsn\nhh", "oh\nhh\nbd", "60\n66\n67", "~~~~\nkick\nclap"])
def test_a_value_on_each_line_gets_no_notice(cells, pattern):
    assert "Motif Lang" not in cells.run(pattern).text
