"""Builds the graph of tapes: first the path that Modal took, then every other step, until a bound is met."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, groupby

from ipymotley.errors import LimitReached, ProgramError
from ipymotley.stepping.recording import Recording
from modal_kernel.explain.paths.moves import MAX_TAPE, Move, Moves, NeedsTheWorld, OutOfWork, Rules
from modal_kernel.explain.steps.stepper import label_of
from modal_kernel.model.items import LINE_END, Items, text
from modal_kernel.runtime.engine import Until
from modal_kernel.runtime.machine import ModalMachine

MAX_NODES = 400
MAX_RUN = 150  # steps that are followed in a row, so that one long path leaves room for others

TOO_MANY = "the search reached its bound"
TOO_LONG = f"a tape of over {MAX_TAPE:,} characters is not followed"
NEEDS_THE_WORLD = "a step that needs input, an event or the viewport is not tried"


@dataclass(eq=False)
class Node:
    """A tape, or else the error with which a step fails."""

    index: int
    tape: Items
    rules: Rules
    error: str | None = None
    edges: list["Edge"] = field(default_factory=list)  # Modal's own comes first
    untried: Iterator[Move] | None = None  # None once all its steps have been tried
    was_cut: bool = False  # one of its steps could not be followed

    @property
    def is_open(self) -> bool:
        """Whether it may have more edges than were found."""
        return self.was_cut or self.untried is not None

    @property
    def is_end(self) -> bool:
        return not (self.edges or self.is_open)


@dataclass(eq=False)
class Edge:
    source: Node
    target: Node
    move: Move | None  # None stands for the steps that are left out of a long run
    is_own: bool = False  # Modal takes it

    @property
    def label(self) -> str:
        return self.move.label if self.move else "…"


@dataclass
class Graph:
    """What a search found. The first node is the start."""

    nodes: list[Node] = field(default_factory=list)
    own: list[Edge] = field(default_factory=list)  # Modal's path, step by step
    gaps: dict[str, None] = field(default_factory=dict)  # why these are not all the tapes, if they are not

    @property
    def own_nodes(self) -> list[Node]:
        return [self.nodes[0], *(edge.target for edge in self.own)]

    @property
    def ends(self) -> list[Node]:
        """Modal's own comes first."""
        own = self.own_nodes[-1]
        return sorted((node for node in self.nodes if node.is_end), key=lambda node: node is not own)

    def leads_to(self, source: Node, target: Node) -> bool:
        return bool(self._reach[source.index] >> target.index & 1)

    def is_on_cycle(self, edge: Edge) -> bool:
        return self.leads_to(edge.target, edge.source)

    def way(self, source: Node, target: Node) -> list[Edge]:
        """A shortest path, by breadth-first search. There has to be one."""
        ways: dict[Node, list[Edge]] = {source: []}
        queue = deque([source])
        while target not in ways:
            node = queue.popleft()
            for edge in node.edges:
                if edge.target not in ways:
                    ways[edge.target] = [*ways[node], edge]
                    queue.append(edge.target)
        return ways[target]

    @cached_property
    def _reach(self) -> list[int]:
        """For each node, a bit for every node that it leads to, itself included (Warshall's algorithm)."""
        reach = [sum({1 << node.index, *(1 << e.target.index for e in node.edges)}) for node in self.nodes]
        for via in range(len(reach)):
            reach = [bits | reach[via] if bits >> via & 1 else bits for bits in reach]
        return reach


class Explorer:
    """Searches from the start of a recorded run. `machine` is as that run left it."""

    def __init__(self, recording: Recording[ModalMachine], machine: ModalMachine, any_rule: bool) -> None:
        self._recording, self._machine = recording, machine
        self._moves = Moves(recording.at(0).dialect, machine.host.settings, any_rule)
        self._graph = Graph()
        self._known: dict[object, Node] = {}
        self._queue = deque[Node]()

    def explore(self) -> Graph:
        """The graph has no nodes if the first tape is already too long."""
        graph = self._graph
        try:
            try:
                self._follow_modal()
            finally:
                self._add_own_end()
            # Each new tape is followed on to an end at once. If not all can be seen, that finds the most.
            while self._queue:
                node = self._queue.popleft()
                if node.untried is not None:
                    self._queue.append(node)
                    self._follow(node)
        except OutOfWork:
            graph.gaps = {TOO_MANY: None, **graph.gaps}
        return graph

    def _follow_modal(self) -> None:
        """Mark Modal's path, until it ends, grows too long, or has gone round a cycle."""
        graph, recording = self._graph, self._recording
        twin = recording.at(self._moves.leading(_items(recording.at(0))))
        rules, seen = _rules(twin), set[object]()
        node = self._node(_items(twin), rules)
        while node and len(graph.own) < MAX_RUN:
            unread = twin.host.input.position, len(twin.running.events if twin.running else ())
            if (node, rules, unread) in seen:
                return
            seen.add((node, rules, unread))
            # Only the run knows what was read. If it was paused or failed, the path goes on from there.
            if recording.position < recording.steps:
                edge, rules = self._replay_step(node, rules)
            elif first := next(self._moves.possible(node.tape, rules), None):
                target, rules = self._take(first, rules)
                edge = self._join(node, first, target)
            else:
                return
            if not edge:
                return
            edge.is_own, node = True, edge.target
            graph.own.append(edge)

    def _replay_step(self, node: Node, rules: Rules) -> tuple[Edge | None, Rules]:
        twin = self._recording.copy
        cells = twin.rule_set.cells
        twin.run(1, until := Until())
        if not (step := until.step):
            return None, rules  # the program has quit
        if twin.rule_set.cells is not cells:
            rules = _rules(twin)
            self._moves.spend(10 * len(rules.numbered))
        matched, rule = step[0].matched(step), getattr(step[0], "rule", None)
        move = Move(label_of(step, twin.rule_set), step[1], matched, step[2], step[3], rule)
        return self._join(node, move, self._node(_items(twin), rules)), rules

    def _add_own_end(self) -> None:
        """If Modal's path was too long to follow, the run still knows where it ended."""
        graph, final = self._graph, self._machine.final
        if (
            not final
            or final.program is not self._recording.copy.program
            or self._machine.holds(final.program)
        ):
            return
        if graph.nodes and not (last := graph.own_nodes[-1]).is_end:
            key = _key(final.items)
            end = self._known.get(key) or self._add(key, final.items, last.rules)
            graph.own.append(Edge(last, end, None, is_own=True))
            last.edges.insert(0, graph.own[-1])

    def _follow(self, node: Node) -> None:
        """Try one more of this node's steps, and go on in Modal's order while the tapes are new."""
        for _ in range(MAX_RUN):
            if not (move := node.untried and next(node.untried, None)):
                node.untried = None
                return
            known = len(self._graph.nodes)
            edge = self._join(node, move, self._take(move, node.rules)[0])
            if not edge or edge.target.index < known:
                return
            node = edge.target

    def _take(self, move: Move, rules: Rules) -> tuple[Node | None, Rules]:
        try:
            tape, rules = self._moves.after(move, rules)
        except NeedsTheWorld:
            self._graph.gaps[NEEDS_THE_WORLD] = None
        except LimitReached as limit:
            self._graph.gaps[TOO_LONG if limit.limit == "tape" else f"a step {limit.message}"] = None
        except ProgramError as error:
            return self._known.get(error.message) or self._add(error.message, (), rules, error.message), rules
        else:
            return self._node(tape, rules), rules
        return None, rules

    def _join(self, source: Node, move: Move, target: Node | None) -> Edge | None:
        if target is None:
            source.was_cut = True
            return None
        for edge in source.edges:
            if edge.target is target and edge.label == move.label:
                return edge
        source.edges.append(Edge(source, target, move))
        return source.edges[-1]

    def _node(self, tape: Items, rules: Rules) -> Node | None:
        """Equal tapes are one node, unless they came by definitions that let them go on differently."""
        lines = _key(tape)
        self._moves.spend(10 + (size := sum(map(len, lines))) // 3)
        if size > MAX_TAPE:
            self._graph.gaps[TOO_LONG] = None
            return None
        if (lines, rules.key) not in self._known:
            moves = self._moves.possible(tape, rules)
            if first := next(moves, None):
                node = self._add((lines, rules.key), tape, rules)
                node.untried = chain([first], moves)
                self._queue.append(node)
            else:
                self._known[lines, rules.key] = self._known.get(lines) or self._add(lines, tape, rules)
        return self._known[lines, rules.key]

    def _add(self, key: object, tape: Items, rules: Rules, error: str | None = None) -> Node:
        nodes = self._graph.nodes
        if len(nodes) >= MAX_NODES:
            raise OutOfWork
        nodes.append(self._known.setdefault(key, Node(len(nodes), tape, rules, error)))
        return nodes[-1]


def _items(machine: ModalMachine) -> Items:
    tape = machine.running or machine.final
    return tape.items if tape else ()


def _rules(machine: ModalMachine) -> Rules:
    rule_set, dialect = machine.rule_set, machine.dialect
    numbered = tuple((rule_set.number(rank), rule) for rank, rule in rule_set.in_force(dialect))
    return Rules(numbered, sum(cell.defined for cell in rule_set.cells if cell.dialect is dialect))


def _key(tape: Items) -> tuple[str, ...]:
    """The text of each line. Only the 2026 dialect has more than one, and its definitions depend on them."""
    lines = (line for is_end, line in groupby(tape, lambda item: item is LINE_END) if not is_end)
    return tuple(text(line, MAX_TAPE) for line in lines)
