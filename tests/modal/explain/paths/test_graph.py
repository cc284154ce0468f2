"""The graph of `%paths` is held to the engine's trace, and to a plain search over strings."""

import re
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from modal.programs import makers, makers_2026
from modal_kernel.explain.paths import graph, moves, report
from modal_kernel.model.items import text
from support.cells import Cells

STEPS = 30


def explored(code, nodes=graph.MAX_NODES, any_rule=True):
    """What a cell with `%paths` showed, and the graph behind it."""
    graphs, explore = [], graph.Explorer.explore
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(graph, "MAX_NODES", nodes)
        patch.setattr(moves, "MAX_WORK", 100 * nodes)
        patch.setattr(report.Explorer, "explore", lambda self: graphs.append(explore(self)) or graphs[-1])
        return Cells("modal").attempt("%paths\n" + code), graphs[any_rule]


@settings(max_examples=settings().max_examples // 2)
@given(st.one_of(makers, makers_2026), st.booleans())
def test_the_marked_path_is_the_engines_trace(maker, pauses_at_once):
    """Past a pause there is no run to replay, so the path shows that the first move is always Modal's."""
    dialect = "2026" if type(maker).__name__.endswith("2026") else "2024"
    program = f"%dialect {dialect}\n%limit tape 20000\n{maker.program()}"
    traced = Cells("modal").attempt(f"%trace\n%steps {STEPS}\n{program}")
    trace = next(output.text for output in traced.outputs if output.text.startswith("..")).splitlines()
    steps = [line.partition(" ")[::2] for line in trace if re.match(r"(\.\.|-1|<>|><|\d\d+)( |$)", line)]
    if any("…" in tape for _, tape in steps):
        return
    _, found = explored(f"%steps {1 if pauses_at_once else STEPS}\n{program}", nodes=60)
    own = [(edge.label, text(edge.target.tape)) for edge in found.own if edge.move and not edge.target.error]
    tapes, start = [tape for _, tape in steps], text(found.nodes[0].tape)
    while start not in tapes and own:  # a pause among the leading definitions leaves the rest in the graph
        start, own = own[0][1], own[1:]
    expected = steps[tapes.index(start) + 1 :]
    assert own[: len(expected)] == expected[: len(own)]
    if not (found.gaps or any(map(found.is_on_cycle, found.own))):
        assert len(own) >= len(expected)


words = st.text("abc", min_size=1, max_size=3)


@settings(max_examples=settings().max_examples // 2)
@given(st.lists(st.tuples(words, st.text("abc", max_size=3)), min_size=1, max_size=4), words, words)
def test_every_rule_is_tried_at_every_place(rules, one, other):
    rules = [(left, right[: len(left)]) for left, right in rules]  # so the graph is finite
    tapes, steps = [one + other], set()
    for tape in tapes:
        for number, (left, right) in enumerate(rules):
            for at in (at for at in range(len(tape)) if tape.startswith(left, at)):
                after = tape[:at] + right + tape[at + len(left) :]
                steps.add((tape, f"{number:02}", after))
                tapes += [after] * (after not in tapes)
    program = " ".join(f"<> ({' '.join(left)}) ({' '.join(right)})" for left, right in rules)
    _, found = explored(f"%steps 40\n{program} {' '.join(tapes[0])}")
    letters = {node: "".join(node.tape) for node in found.nodes}
    edges = [(letters[node], edge.label, letters[edge.target]) for node in found.nodes for edge in node.edges]
    assert len(set(edges)) == len(edges)
    if found.gaps:
        assert set(edges) < steps
    else:
        assert (sorted(letters.values()), set(edges)) == (sorted(tapes), steps)
        assert {letters[end] for end in found.ends} == set(tapes) - {tape for tape, _, _ in steps}
    assert all(one.target is other.source for one, other in pairwise(found.own))
