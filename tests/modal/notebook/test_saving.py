"""What `%save` writes, `%run` reads back."""

from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st

from modal_kernel.model.items import same
from support.cells import Cells

words = st.text("a?0-%\\<>\0\ufeffé", min_size=1, max_size=3)
gaps = st.sampled_from([" ", "\r", "\r\n", "\n"])
items = st.recursive(
    words,
    lambda inner: st.builds(lambda gap, parts: f"({gap.join(parts)})", gaps, st.lists(inner, max_size=3)),
    max_leaves=6,
)


def sides(cells):
    return tuple((rule.left, rule.right) for _, rule in cells.session.machine.rule_set.in_force())


@settings(max_examples=settings().max_examples // 3)
@given(st.sampled_from(["2024", "2026"]), st.lists(st.tuples(items, items), min_size=1, max_size=3))
def test_saved_rules_come_back_the_same(tmp_path_factory, dialect, rules):
    file, first, second = tmp_path_factory.mktemp("saved") / "rules.modal", Cells("modal"), Cells("modal")
    first.attempt(
        f"%dialect {dialect}\n%steps 20\n" + "\n".join(f"<> {left} {right}" for left, right in rules)
    )
    first.run(f"%save {file}")
    second.run(f"%dialect {dialect}\n%run {file}")
    assert same(sides(first), sides(second))


def test_rules_that_the_first_release_saved_still_run(cells):
    file = Path(__file__).parents[1] / "version1" / "rules.modal"
    assert cells.run(f"%run {file}\nswap a b gone (box #7) is c c").result == "b a (é 7) yes"
