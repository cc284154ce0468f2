"""What is recorded of a run: its settings, definitions, files and firings."""

import pytest

from support.cells import Cells


def record_of(cells, code):
    cells.attempt(code)
    return cells.session.history.attempt.record


def lines_and_firings(record):
    return [(each.locate().line, record.fired[key]) for key, each in record.defined.items()]


def test_a_setting_is_recorded_even_if_it_changes_nothing():
    cells = Cells("modal")
    cells.run("%limit 50")
    assert record_of(cells, "%limit 50\n%dialect 2024\na").settings == {"steps": 50, "dialect": "2024"}


@pytest.mark.parametrize(
    ("name", "code", "expected"),
    [
        ("modal", "%time\n<> a b\n<> c d\na a", [(2, 2), (3, 0)]),
        ("mosaic", "%time\na0 a0\n\n[ a0  b1 ]\n\nc0  d1", [(4, 2), (6, 0)]),
        ("morphene", "%time\na→b\nc→d\naa", [(2, 2), (3, 0)]),
    ],
)
def test_each_rule_has_its_line_and_its_firings(name, code, expected):
    assert lines_and_firings(record_of(Cells(name), code)) == expected


@pytest.mark.parametrize(
    ("name", "code"), [("motif", "%define x\na b"), ("motiflang", "%asm\nsection 0\npush 1")]
)
def test_names_and_sections_are_definitions_too(name, code):
    (definition,) = record_of(Cells(name), code).defined.values()
    assert definition.locate().line == 2


@pytest.mark.parametrize("first_expects", ["b b", "wrong"])
def test_firings_add_up_over_all_the_cases(first_expects):
    cases = f"%given a a\n%expect {first_expects}\n%given a c\n%expect b d\n"
    record = record_of(Cells("modal"), f"{cases}<> a b\n<> c d\n<> e f")
    assert lines_and_firings(record) == [(5, 3), (6, 1), (7, 0)]
    assert [each.locate().line for each in record.unfired()] == [7]


def test_a_rule_from_a_file_is_placed_in_that_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rules.modal").write_text("\n\n<> a b\n")
    (tmp_path / "input.txt").write_text("x\n")
    record = record_of(Cells("modal"), "%run rules.modal\n%input < input.txt\n<> c d\na")
    assert [str(each.locate()) for each in record.defined.values()] == ["line 3 of rules.modal", "line 3"]
    assert {path.name for path in record.files} == {"rules.modal", "input.txt"}
