"""What lasts across cells, the limits, and the editor's keys."""

import json

import pytest

from ipymotley import Session
from support.kernel import Kernel


def test_the_lookup_adds_up_and_takes_any_value(cells, buckets):
    cells.run('%lookup {"a": null, "b": [1, {"c": "é"}], "23.5": "x", "1000": true}')
    assert cells.run('%lookup ["zero"]').text == "The lookup has 5 keys."
    assert buckets("a b 23.50 1e3 -0 x") == [[None], [[1, {"c": "é"}]], ["x"], [True], ["zero"], ["x"]]


def test_half_a_surrogate_pair_stays_an_escape(cells):
    assert cells.run('%lookup {"a": "\\ud800"}\na').result == '[["\\ud800"]]'


def test_a_key_that_no_pattern_can_reach_gets_a_notice(cells):
    text = cells.run('%lookup {"1.0": 1, "a b": 2, "1": 3}').text
    assert "The key `1.0` will never be used: that number is looked up as `1`." in text
    assert "The key `a b` will never be used" in text
    assert text.count("never") == 2


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("%lookup 3", "%lookup expected an object or a list"),
        ('%lookup {"a":\n1}', "all on this line, but this is not JSON"),
        ("%lookup [NaN]", "no infinity or NaN"),
        ("%lookup [1e999]", "no infinity or NaN"),
        ("%lookup " + "[" * 5000 + "]" * 5000, "less nesting"),
        ("%define 808\na", "that is not a number"),
        ("%define a-b\na", "ASCII letters and digits"),
        ("%define riff a b", "with its pattern on the next line"),
        ("%define x\n%define y\na", "only one name in a cell"),
        ("%tempo fast", "from 4 to 1000"),
        ("%tempo 0", "from 4 to 1000"),
        ("%play", "found no pattern"),
        ("%save a.json", "found no pattern"),
        ("%save a.mp3\na", "ends in .json or .mid or .wav"),
    ],
    ids=lambda text: text[:20],
)
def test_a_wrong_magic(cells, code, message):
    assert message in cells.error(code)


def test_names_expand_when_defined_and_the_lookup_applies_when_used(cells, buckets):
    cells.run("%define x\na b")
    cells.run("%define y\nx*2")
    cells.run("%define x\nc")
    cells.run('%lookup {"a": 1, "y": 2}')
    assert buckets("y") == [[1], ["b"], [1], ["b"]]


def test_a_cell_never_builds_on_its_own_last_run(cells, buckets):
    cells.run("%define x\na", id="first")
    for _ in range(2):
        assert buckets("%define x\nx x", id="double") == [["a"], ["a"]]
    cells.run("%define x\nx x", id="again")
    assert buckets("%define x\nx x", id="double") == [["a"], ["a"]]
    cells.run("%define x\nb", id="first")
    assert buckets("x") == [["b"]]
    assert buckets("%define x\nx x", id="double") == [["b"], ["b"]]


def test_with_no_ids_definitions_add_up(cells, buckets):
    cells.run("%define x\na")
    cells.run("%define x\nx x")
    assert len(buckets("%define x\nx x")) == 4


def test_a_cell_that_changes_its_name_gives_the_old_one_up(cells, buckets):
    cells.run("%define x\na", id="1")
    cells.run("%define x\nb", id="2")
    assert "no longer defines `x`" in cells.run("%define y\nc", id="2").text
    assert buckets("x y") == [["a"], ["c"]]
    cells.run("d", id="1")
    assert buckets("x") == [["x"]]
    cells.run("%undo")
    assert buckets("x") == [["a"]]


def test_a_cell_with_an_error_changes_nothing(cells, buckets):
    cells.run("%define x\na", id="1")
    cells.error('%lookup {"a": 1}\n%tempo 60\n%define x\n[b', id="1")
    assert buckets("x") == [["a"]]
    assert "120 beats" in cells.run("%tempo").text


def test_state_and_reset(cells):
    cells.run('%lookup {"k": "bd"}\n%tempo 90\n%define riff\nk  k\n[k]')
    assert cells.run("%state").text == (
        "Name  Pattern  Buckets\nriff  k k [k]  4\n"
        'Key  Value\nk    "bd"\n'
        "The last pattern is `k k [k]`.\n"
        "The tempo is 90 beats a minute, so a pattern lasts 2.67 s."
    )
    cells.run("%reset")
    assert cells.run("%state").text.startswith(
        "There are no names.\nThere are no lookup keys.\nThe tempo is 120"
    )


def test_expect_compares_json(cells):
    cells.run('%expect [ ["a",1.0],[] ]\na ~, 1')
    assert "differs" in cells.error('%expect [[1, "a"], []]\na ~, 1')
    assert "differs" in cells.error("%expect [[true]]\n1")


def test_python_gets_buckets_that_later_cells_leave_alone():
    session = Session("motif")
    result = session.run("a, 1 2")
    session.run('%lookup {"a": 0}\nb')
    assert result.buckets == [["a", 1], [2]]


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("a*1009, b*1013", "limit of 1,000,000 buckets: this pattern has 1,022,117\n"),
        ("a*" + "9" * 9000, "limit of 1,000,000 buckets: this pattern has far more"),
        ("[" * 3000 + "a" + "] [b c d]" * 3000, "this pattern has far more"),
        (", ".join(f"a*{n}" for n in range(10**6, 10**6 + 9000)), "this pattern has far more"),
        ("a*999999, b*999999, c*999999", "limit of 2,000,000 values"),
        ("a " * 500_001, "limit of 1,000,000 characters in a pattern"),
        (f'%lookup ["{"x" * 1000}"]\n0*100000', "limit of 50,000,000 characters"),
        ("%play\na*100001", "limit of 100,000 notes"),
        ("%save a.mid\na*100001", "limit of 100,000 notes"),
    ],
    ids=lambda text: text[:20],
)
def test_a_limit_refuses_and_keeps_the_state(cells, buckets, code, message):
    cells.run("%define x\nkept")
    error = cells.error(code)
    assert message in error
    assert "Raise it with `%limit" in error
    assert buckets("x") == [["kept"]]


def test_names_that_double_meet_a_limit(cells):
    cells.run("%limit values 1000\n%define x\na")
    for _ in range(9):
        cells.run("%define x\nx, x")
    assert "this pattern has 1,024" in cells.error("%define x\nx, x")


def test_only_what_is_shown_is_built(cells):
    shown = cells.run("%limit off\n[a ~]*1000000000000")
    assert shown.result.startswith('[["a"], [], ["a"], ')
    assert shown.result.endswith("cut after 500,000 characters")


@pytest.mark.slow
def test_an_interrupt_keeps_the_state(tmp_path):
    with Kernel("motif", tmp_path) as kernel:
        kernel.run("%define x\nkept")
        slow = "%tempo\n%define x\n" + "[a, b] " * 140_000
        reply = kernel.run(slow, interrupt=lambda reply: "The tempo" in reply.text)
        assert "Interrupted" in reply.error
        assert json.loads(kernel.run("x").result) == [["kept"]]


def test_tab(cells):
    cells.run('%lookup {"bass": 36}\n%define beat\na')
    found = cells.complete("%play\nhh [b‸]")
    assert (found.start, found.choices) == (10, {"beat": "name", "bass": "lookup", "bd": "bass drum"})


@pytest.mark.parametrize(
    ("code", "text"),
    [
        ("a be‸at", '`beat` names `a ~`.\n[["a"], []]'),
        ("k‸ b", '`k` is a string that stands for `"bd"`. Its sound: bass drum.'),
        ("061", "`061` is a number that stands for `61`. Its sound: note 61 (cs4)."),
        ("zap", "`zap` is a string. Its sound: a pitch of its own."),
        ("a ‸[b [k]*2] c", '[["b"], ["bd"], ["bd"]]'),
        ("a [b\n[c]]", '[["b"], ["c"]]'),
        ("‸[a*9973, b*9967]", "reached the limit"),
        ("‸[a*999999]", "more than 50,000 values"),
        ("‸[a $]", "`[` opens"),
        ("‸[a", "`[` opens"),
        ("a*‸3", "`*n` repeats"),
        ("~", "`~` is a rest"),
    ],
)
def test_shift_tab(cells, code, text):
    cells.run('%lookup {"k": "bd"}\n%define beat\na ~')
    assert text in cells.inspect(code).text


@pytest.mark.parametrize("code", ["", "a  ‸ b", "$", "1e999"])
def test_shift_tab_on_nothing(cells, code):
    assert cells.inspect(code) is None


@pytest.mark.parametrize(
    ("code", "complete"),
    [("a b", True), ("[a b", False), ("a,", False), ("a,\nb", True), ("[a\n", True), ("%define x", False)],
)
def test_enter(cells, code, complete):
    assert cells.is_complete(code) is complete
