"""`%given`, whose text is the mosaic that the cell's program starts from."""

CASES = '%given a0 a0\n%expect b1 b1\n%given "a0\\nc0"\n%expect "b1\\nc0"\n%given ""\n%expect ..\n'


def test_each_case_starts_from_its_own_mosaic_whatever_the_program_sets(cells):
    assert cells.run(CASES + "[ a0  b1 ]").text.startswith("3 of 3 cases")
    assert cells.run(CASES + "z9 z9\n\n[ a0  b1 ]").text.startswith("3 of 3 cases")


def test_a_wrong_answer_names_its_case_and_changes_nothing(cells):
    cells.run("k1")
    assert "for the case `a0 a0`" in cells.error(CASES + "a0  b1")
    assert cells.run("k_  __").result == "k1"


def test_cases_alone_check_the_last_program(cells):
    assert "found no program to check" in cells.error(CASES)
    cells.run("[ a0  b1 ]")
    for _ in range(2):
        assert cells.run(CASES).text.startswith("3 of 3 cases")


def test_a_case_is_a_mosaic_and_nothing_more(cells):
    assert "found a wide gap" in cells.error("%given a0  b1\n%expect a0\n.")
    assert "only the rows of one mosaic" in cells.error('%given "a0\\n\\nb1"\n%expect a0\n.')
