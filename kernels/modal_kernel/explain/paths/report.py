"""The output of `%paths`: whether the order matters, the ends, where the paths diverge, and the picture."""

from collections.abc import Iterator
from itertools import chain, islice

from markupsafe import Markup

from ipymotley import markup
from ipymotley.markup import Tone
from ipymotley.output import Output
from ipymotley.source import counted
from ipymotley.stepping.recording import Recording
from modal_kernel.explain.notation import Notation
from modal_kernel.explain.paths import drawing
from modal_kernel.explain.paths.graph import Edge, Explorer, Graph, Node
from modal_kernel.explain.paths.moves import LAMBDA, MAX_TAPE, Move
from modal_kernel.model.arithmetic import OPERATORS
from modal_kernel.model.items import DEFINE, UNDEFINE, tokens
from modal_kernel.runtime.machine import ModalMachine

MAX_DRAWN = 48  # nodes
# If there are more: the longest path of Modal's that is drawn whole, and how far other paths are drawn.
MAX_DRAWN_OF_A_PATH, MAX_STEPS_ASIDE = 24, 3
MAX_ARROWS = 160
MAX_ENDS = 8
MAX_FORKS = 3
MAX_RULES = 16
WIDTH = 200  # of a tape in the text
BY_RULE = (
    "Below, a newer rule may beat an older one at the same place. Modal never does that, and a default "
    "case relies on it, so this alone is no sign of a bug."
)


def paths(recording: Recording[ModalMachine], machine: ModalMachine) -> Output:
    """Explore the run that this machine has just made, twice: by other places, and then by other rules too.

    Default cases rely on the oldest rule winning, so it is the first answer that shows a bug.
    """
    graphs = [Explorer(recording, machine, any_rule).explore() for any_rule in (False, True)]
    if not graphs[0].nodes:
        return markup.remark(f"No paths are shown, since {' and '.join(graphs[0].gaps)}. Try a smaller tape.")
    by_place, by_rule = (Report(graph, Notation(recording.copy.dialect)) for graph in graphs)
    parts = [by_place.verdict("If any place may go first"), by_rule.verdict("If any rule may go first, too")]
    report = next((each for each in (by_place, by_rule) if each.has_several_ends), None)
    report = report or (by_rule if by_rule.has_cycle and not by_place.has_cycle else by_place)
    if report is by_rule:
        parts.append(markup.remark(BY_RULE))
    parts += [*report.ends(), *report.forks(), *report.notes(), *report.picture()]
    return Output(
        "\n".join(part.text for part in parts if part.text), markup.join(part.html or "" for part in parts)
    )


class Report:
    """Each public method gives some parts of the output."""

    def __init__(self, graph: Graph, notation: Notation) -> None:
        self._graph, self._notation = graph, notation
        self._ends, self._own_last = graph.ends, graph.own_nodes[-1]
        self._edges = [edge for node in graph.nodes for edge in node.edges]
        self._cycle = next(filter(graph.is_on_cycle, chain(graph.own, self._edges)), None)
        self.has_several_ends, self.has_cycle = len(self._ends) > 1, self._cycle is not None

    def verdict(self, condition: str) -> Output:
        count, ends = len(self._ends), counted(len(self._ends), "end")
        if self._graph.gaps:
            found = f"{ends} found" if count else "no end found"
            text = f"{found}, but not all paths were explored" + (". The order matters" if count > 1 else "")
        elif count > 1:
            text = f"{ends}, so the order matters"
        elif not count:
            text = "no end, since every order goes round a cycle for ever"
        elif self._cycle:
            text = f"{ends}, but some orders go round a cycle for ever"
        else:
            text = f"{ends}, so the order does not matter"
        return Output(f"{condition}: {text}", markup.block(f"{condition}: ", markup.strong(text)))

    def ends(self) -> Iterator[Output]:
        rows = [
            ("Modal's own end" if end is self._own_last else "Another order", self._text(end, WIDTH))
            for end in self._ends[:MAX_ENDS]
        ]
        if rows:
            html = markup.table([], [(whose, markup.code(tape)) for whose, tape in rows])
            yield Output(markup.text_table([(whose + ":", tape) for whose, tape in rows]), html)
        if len(self._ends) > MAX_ENDS:
            yield markup.remark(f"The first {MAX_ENDS} of {len(self._ends)} ends.")

    def forks(self) -> Iterator[Output]:
        """For each other end, the last tape of Modal's path from which it can still be reached."""
        graph, found = self._graph, dict[Edge, dict[Edge, Node]]()
        others = [end for end in self._ends if end is not self._own_last]
        if self._cycle and not others and self._own_last.is_end:
            others = [self._cycle.source]
        for goal in others[:MAX_ENDS]:
            choices = (
                (own, other)
                for own in graph.own[::-1]
                for other in sorted(own.source.edges, key=lambda e: graph.leads_to(e.target, self._own_last))
                if own.move and not other.is_own and graph.leads_to(other.target, goal)
            )
            if fork := next(choices, None):
                found.setdefault(fork[0], {}).setdefault(fork[1], goal)
        for own, ways in list(found.items())[:MAX_FORKS]:
            yield self._fork(own, ways)

    def _fork(self, own: Edge, others: dict[Edge, Node]) -> Output:
        """The steps that compete on one tape: Modal's, and others with what each can lead to."""
        takers = {own: "Modal takes"}
        for other, goal in others.items():
            outcome = f"`{self._text(goal, 40)}`" if goal.is_end else "the cycle"
            takers[other] = f"The path to {outcome} takes"
        heading = f"The paths diverge at `{self._text(own.source, 80)}`:"
        lines, rows = [heading], []
        for edge, who in takers.items():
            move = edge.move
            assert move
            place = self._notation.excerpt(move.left, move.matched, move.rest, move.up, 40)
            lines.append(f"  {who} {self._step(move)} at {place.before}[{place.middle}]{place.after}")
            rows.append([markup.prose(who), markup.prose(self._step(move)), place.html(Tone.MATCHED)])
        html = markup.block(markup.prose(heading)) + markup.table([], rows)
        return Output("\n".join(lines), Markup('<div style="margin:10px 0">{}</div>').format(html))

    def notes(self) -> Iterator[Output]:
        graph = self._graph
        if edge := self._cycle:
            steps = [edge, *graph.way(edge.target, edge.source)]
            labels = ", ".join(step.label for step in steps[:10]) + ", …" * (len(steps) > 10)
            whose = "Modal's own path has" if edge.is_own and not self._own_last.is_end else "There is"
            yield markup.remark(
                f"{whose} a cycle: `{self._text(edge.source, 60)}` comes back by way of {labels}."
            )
        if graph.gaps:
            seen = counted(len(graph.nodes), "tape")
            yield markup.remark(f"Saw {seen}, and there may be other ends: {', and '.join(graph.gaps)}.")
        moves = (edge.move for edge in self._edges if edge.move)
        if len(self._edges) > len(graph.own) and any(_prints_or_draws(move) for move in moves):
            yield markup.remark("Only tapes are compared. Another order may print or draw something else.")

    def picture(self) -> Iterator[Output]:
        graph, nodes = self._graph, list(self._to_draw())
        while len({(node, e.target) for node in nodes for e in node.edges if e.target in nodes}) > MAX_ARROWS:
            nodes.pop()
        numbers = {node: number for number, node in enumerate(nodes, 1)}
        edges = [edge for node in nodes for edge in node.edges if edge.target in numbers]
        size = f"{counted(len(graph.nodes), 'tape')} and {counted(len(self._edges), 'step')}"
        size += f", of which {len(nodes)} tapes are shown." if len(nodes) < len(graph.nodes) else "."
        html = drawing.Drawing(graph, {node: self._text(node, MAX_TAPE) for node in nodes}).html(
            f"A graph of {size} The table under it lists the same."
        )
        rows = [(f"[{numbers[node]}]", self._text(node, WIDTH), self._exits(node, numbers)) for node in nodes]
        table = markup.table(["", "Tape", "Steps"], [list(map(markup.code, row)) for row in rows])
        html += markup.block(markup.muted(size), *self._legend(nodes, edges)) + self._rules(edges)
        lines = [f"{number} {tape}   {exits}" for number, tape, exits in rows]
        text = "\n".join([f"{size} Modal's own steps have a *.", *lines])
        yield Output(text, html + markup.folded(markup.muted("The graph as a table"), table))

    def _to_draw(self) -> list[Node]:
        """All the nodes, or else Modal's path, the ways to other ends, and then those near that path."""
        graph, start = self._graph, self._graph.nodes[0]
        if len(graph.nodes) <= MAX_DRAWN:
            return graph.nodes
        own = graph.own_nodes
        drawn = dict.fromkeys(own if len(own) <= MAX_DRAWN_OF_A_PATH else own[: MAX_DRAWN_OF_A_PATH // 2])
        near = list(drawn)
        for end in (end for end in self._ends[:MAX_ENDS] if end is not self._own_last):
            way = dict.fromkeys(edge.target for edge in graph.way(start, end))
            if len(drawn | way) <= MAX_DRAWN:
                drawn |= way
        for _ in range(MAX_STEPS_ASIDE):
            # A few steps from each tape show more of the graph's shape than all the steps from one.
            near = [edge.target for node in near for edge in node.edges[:3] if edge.move]
            near = [node for node in dict.fromkeys(near) if node not in drawn]
            near = near[: max(0, MAX_DRAWN * 3 // 4 - len(drawn))]
            drawn |= dict.fromkeys(near)
        return list(drawn)

    def _exits(self, node: Node, numbers: dict[Node, int]) -> str:
        shown = [edge for edge in node.edges if edge.target in numbers]
        exits = [f"{'*' * edge.is_own}{edge.label} → [{numbers[edge.target]}]" for edge in shown]
        more = ["more"] if node.is_open or len(shown) < len(node.edges) else []
        return ", ".join(exits + more) or "end"

    def _legend(self, nodes: list[Node], edges: list[Edge]) -> Iterator[Markup]:
        has_more = bool(self._graph.gaps) or len(nodes) < len(self._graph.nodes)
        chip = Markup(
            ' <span style="background-color:{};color:{};border:{} {};padding:0 5px;margin-left:4px">{}</span>'
        )
        for is_used, colours, border, meaning in (
            (True, drawing.OWN, "2px solid", "Modal's path"),
            (any(node.is_end for node in nodes), drawing.END, "3px double", "end"),
            (any(map(self._graph.is_on_cycle, edges)), drawing.CYCLE, "1px solid", "cycle"),
            (has_more, drawing.PLAIN, "2px dashed", "has more steps"),
        ):
            if is_used:
                yield chip.format(colours.fill, drawing.INK, border, colours.line, meaning)

    def _rules(self, edges: list[Edge]) -> Markup:
        """What the labels on the arrows stand for."""
        moves = (edge.move for edge in edges if edge.move)
        meanings = {
            (move.label, self._notation.rule(move.rule, 60) if move.rule else _KINDS[move.label])
            for move in moves
        }
        rows = [list(map(markup.code, row)) for row in sorted(meanings, key=lambda row: (len(row[0]), row))]
        table = markup.table([], rows) if rows else Markup()
        return markup.folded(markup.muted("The rules"), table) if len(rows) > MAX_RULES else table

    def _step(self, move: Move) -> str:
        return (
            f"rule {move.label}, `{self._notation.rule(move.rule, 40)}`" if move.rule else _KINDS[move.label]
        )

    def _text(self, node: Node, most: int) -> str:
        return (
            f"error: {node.error}"
            if node.error
            else self._notation.clipped(node.tape, most) or "(an empty tape)"
        )


_KINDS: dict[str, str] = {LAMBDA: "a lambda", DEFINE: "a definition", UNDEFINE: "an undefinition"}


def _prints_or_draws(move: Move) -> bool:
    message = move.bindings.get(":")
    if message is None or (move.rule and move.rule.dialect.prints_on_match):
        return message is not None
    is_arithmetic = type(message) is str and message in OPERATORS and "0" in move.bindings
    return not is_arithmetic and any("?:" in token for token in islice(tokens(move.right_side), MAX_TAPE))
