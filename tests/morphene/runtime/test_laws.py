"""The machine against its slow twin, and what must hold however a program is cut, paused or taken back."""

from itertools import count

from hypothesis import example, given, reject, settings
from hypothesis import strategies as st

from ipymotley import ProgramError
from ipymotley.host import Host
from ipymotley.input import Input
from ipymotley.settings import Settings
from ipymotley.source import Source
from morphene import twin
from morphene_kernel.model import store
from morphene_kernel.model.values import FIRST, Structure
from morphene_kernel.runtime.limits import LIMITS
from morphene_kernel.runtime.machine import MorpheneMachine
from support.cells import Cells

STRINGS = "⿸∙→∪'→⿴⿹⿶'⇉⿵"
MAX_STEPS = 400
# The twin is cheap and a session is not.
many = settings(max_examples=2 * settings().max_examples)
few = settings(max_examples=settings().max_examples // 5)

letters = st.sampled_from("abk*01é ")
glyphs = st.sampled_from(twin.GLYPHS + "∙")
idioms = st.sampled_from(
    ["a⿶⿳", "⿱⇇", "⿺⿶", "⿺⿶⿳", "⿱⿷", "*⿷", "☖⿲", "⿵⿷", "⿲b⿶⿳", "⿻⿱⿶⿱⿶⿳", "k⇉⿱"]
    + [f"⿰{mode}⿶⿳☗" for mode in "bcs"]
)
pieces = st.one_of(
    letters, glyphs, idioms, st.builds("{}→{}".format, letters | st.just("∙"), letters | glyphs)
)
bodies = st.lists(pieces, max_size=5).map("".join)
definitions = st.one_of(
    st.builds("⿶'{}'⿶{}⇉⿵{}".format, bodies, letters, letters),
    st.builds("⿸{}⿹⿶k⇉⿵k".format, bodies),
    st.builds("⿶'{}'⿶'ab'⇉⿵".format, bodies),
    st.builds("⿶'{}'⿶⿳".format, bodies),
    st.builds("⿶'{}'⿶p⇉⿵p{}p".format, bodies, bodies),
)
programs = st.lists(pieces | definitions, min_size=3, max_size=14).map("".join)


def outline(roots, context_parts, structure_parts):
    """All that can be reached, with contexts and stacks numbered in the order in which they are met."""
    numbers, found, walked = {}, [], count()

    def walk(thing):
        if next(walked) > 200_000:
            reject()  # a structure that doubles in a loop has no outline to speak of
        if isinstance(thing, str):
            return thing
        if isinstance(thing, list | tuple | Structure):
            return [walk(part) for part in structure_parts(thing)]
        if id(thing) not in numbers:
            numbers[id(thing)] = len(numbers)
            found.append(walk(context_parts(thing)))
        return numbers[id(thing)]

    return walk(roots), found


def outline_of_machine(machine):
    state = machine.state

    def parts(context):
        return [
            list(state.store.peek(context.second)),
            [[r.key, r.body] for r in state.rules_of(context).defined()],
        ]

    stacks = [list(state.store.peek(stack)) for stack in (FIRST, state.active)]
    actives = "".join(str(int(context.second is state.active)) for context in state.running)
    roots = [
        state.input,
        state.collect,
        stacks,
        actives,
        state.chosen,
        state.open,
        [*map(parts, state.running)],
    ]
    return outline(roots, parts, lambda thing: getattr(thing, "values", thing))


def outline_of_twin(slow):
    def parts(context):
        return [context.second, [[key, body] for key, _, body, _ in context.rules[: -len(twin.GLYPHS) - 1]]]

    actives = "".join(str(int(context.second is slow.active)) for context in slow.running)
    roots = [slow.input, slow.collect, [slow.first, slow.active], actives, slow.chosen, slow.open]
    return outline([*roots, [*map(parts, slow.running)]], parts, list)


def new_machine():
    return MorpheneMachine(Host(Settings.of(LIMITS).with_limits({"text": twin.LONGEST_TEXT})))


@many
@given(st.lists(programs | st.just("ab"), min_size=1, max_size=3), st.integers(1, MAX_STEPS), st.booleans())
@example(["'⿺⿶'⿶a⇉⿵aa⿵⿷⿴"], MAX_STEPS, False)  # two calls of one rule are two contexts
@example(["'⿺⿶⿳'⿶a⇉⿵a k⇉⿱ k a⇉⿴"], MAX_STEPS, False)
@example(["'⿲b⿶⿳⿰'⿶p⇉⿵p⿸⿹⿶k⇉⿵kp"], MAX_STEPS, False)  # one rule, and two second stacks
@example(["a⿶⿳'⿻⿱⿶⿱⿶⿳*⿷'⿶*⇉⿵*"], MAX_STEPS, False)
@example(["'x→'⿶a⇉⿵ b→c a b x⇇"], 1, True)  # the body lies past a `leave`
@example(["'*⿷'⿶*⇉⿵*", "a⇇"], 7, True)
def test_the_machine_agrees_with_its_twin(programs, burst, moves):
    """With `moves`, each burst goes on from a snapshot, on another machine."""
    slow, machine, steps, printed = twin.Twin(), new_machine(), 0, b""
    moments = []
    for program in [STRINGS, *programs]:
        slow.load(program, "xé")
        machine.host.input = Input("xé".encode())
        machine.load(Source(program), {})
        for _ in range(MAX_STEPS // burst):
            failed = [fails(slow.run, burst, twin.Fault), fails(machine.run, burst, ProgramError)]
            machine.host.flush()
            assert (steps + machine.steps, printed + machine.host.printed) == (
                slow.steps,
                slow.printed.encode(),
            )
            assert failed[0] == failed[1]
            if failed[0]:
                return
            assert machine.unfinished == bool(slow.queue)
            if not machine.unfinished:
                break
            if moves:
                steps, printed, old, machine = (
                    steps + machine.steps,
                    printed + machine.host.printed,
                    machine,
                    new_machine(),
                )
                machine.restore(old.snapshot())
                machine.host.input = old.host.input
        assert outline_of_machine(machine) == outline_of_twin(slow)
        moments.append((machine.snapshot(), outline_of_twin(slow)))
    for snapshot, expected in moments:  # no later step may have reached into one
        machine.restore(snapshot)
        assert outline_of_machine(machine) == expected


def fails(run, steps, error):
    try:
        run(steps)
    except error:
        return True
    return False


def session():
    cells = Cells("morphene")
    cells.run(f"%limit {MAX_STEPS}\n%limit text {twin.LONGEST_TEXT}\n{STRINGS}")
    return cells


def seen(cells):
    return outline_of_machine(cells.session.machine), cells.run("%state").text


# The end of input ends a cell, so where a program is cut matters to `←`.
closed_programs = programs.map(lambda program: program.replace("←", ""))


@few
@given(closed_programs, st.data())
def test_cutting_into_cells_changes_nothing(program, data):
    whole, cut = session(), session()
    if (shown := whole.attempt(program)).error:
        return
    at = data.draw(st.integers(0, len(program)))
    if "ab" not in (parts := (program[:at], program[at:])):
        assert "".join(cut.run(part).stdout for part in parts) == shown.stdout
        assert seen(cut) == seen(whole)


@few
@given(programs, st.integers(0, 60))
def test_pausing_and_continuing_changes_nothing(program, steps):
    whole, paused = session(), session()
    if (shown := whole.attempt(f'%input "xy"\n{program}')).error:
        return
    printed = paused.run(f'%input "xy"\n%steps {steps}\n{program}').stdout
    if paused.session.machine.unfinished:
        printed += paused.run("%continue").stdout
    assert (printed, seen(paused)) == (shown.stdout, seen(whole))


@few
@given(st.lists(programs, min_size=1, max_size=3))
def test_running_every_cell_twice_changes_nothing(programs):
    once, twice = session(), session()
    for number, program in enumerate(programs):
        shown = once.attempt(program, id=str(number))
        twice.attempt(program, id=str(number))
        assert twice.attempt(program, id=str(number)).stdout == shown.stdout
    assert seen(twice) == seen(once)


@few
@given(st.lists(programs, min_size=1, max_size=3))
def test_undo_gives_back_each_earlier_state(programs):
    cells, earlier = session(), []
    for program in programs:
        before, changes = seen(cells), len(cells.session.history.past)
        cells.attempt(program)
        if len(cells.session.history.past) > changes:
            earlier.append(before)
        else:
            assert seen(cells) == before
    for before in reversed(earlier):
        cells.run("%undo")
        assert seen(cells) == before


@few
@given(programs=st.lists(programs, min_size=1, max_size=3))
def test_a_saved_file_restores_the_state_or_says_why_not(programs, tmp_path_factory):
    cells, fresh = session(), Cells("morphene")
    path = tmp_path_factory.getbasetemp() / "saved.morphene"
    for program in programs:
        cells.attempt(program)
    if "may not run as the cells did" not in cells.run(f"%save {path}").text:
        fresh.run(f"%run {path}")
        assert outline_of_machine(fresh.session.machine) == outline_of_machine(cells.session.machine)


@few
@given(programs)
def test_tracing_changes_nothing(program):
    plain, traced = session(), session()
    assert (
        plain.attempt(f"%steps 40\n{program}").stdout
        == traced.attempt(f"%steps 40\n%trace\n{program}").stdout
    )
    assert seen(traced) == seen(plain)


@given(st.integers(0, 3 * store.CHUNK), st.integers(0, 3 * store.CHUNK))
def test_a_frozen_list_shares_the_chunks_that_did_not_change(kept, added):
    earlier = store.freeze(range(3 * store.CHUNK))
    values = [*range(kept), *range(-added, 0)]
    frozen = store.freeze(values, earlier)
    assert store.thaw(frozen) == values
    assert all(frozen[index] is earlier[index] for index in range(kept // store.CHUNK))
