"""Holding up: runaways under a memory cap, interrupts at many moments, and 5,000 cells. It needs Linux."""

import os
import re
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from subprocess import DEVNULL

import psutil

from motiflang.programs import asm, rows
from support.kernel import Kernel

CAP = 2 * 1024**3
MOMENTS = (0.03, 0.1, 0.25, 0.5, 0.8, 1.2, 1.7, 2.5, 4)  # seconds into a cell, for as long as it lasts
CALC = "<> (?0 ?1 '?:) ?:\n"
WALKER = "w0\n\n[\nw0 ..  t. ..\n.. ..  .. w0\n]"
SPREADER = "w0\n\n[\nw0 ..  w0 w0\n]"


def tiles(side):
    return "\n".join(["a0 b1 " * (side // 2)] * side)


def tail_call(body):
    return f'%prelude\n⿵"{body}*⿷"⿶*⇉⿵*'


def forever(body):
    return asm(f"section 0, startblock, {body}, back 0, endblock")


# For each kernel: a cell that makes some state, and one that passes only while that state is held.
STATES = {
    "modal": ("<> kept yes", "%expect yes\nkept"),
    "mosaic": ("k0", "%expect k0\nzz  zz"),
    "morphene": ("k→⇇", "%expect y\n⿵yk"),
    "motiflang": (rows("section 0, push 7"), "%expect stack: 7\n" + asm("section 0, nop")),
    "motif": ("%define kept\na b", '%expect [["a"],["b"]]\nkept'),
}
RUNAWAYS = {
    "modal": {
        "steps": "<> a b <> b a a",
        "a long tape": "<> a (b a) a",
        "a deep tape": "<> a ((a)) a",
        "a deep and wide tape": "<> a ((b c a d e)) a",
        "comparing": "<> (f ?x ?x) (f (s ?x) (s ?x)) f z z",
        "a doubling tree": "<> (f ?x) (f (?x ?x)) f a",
        "a doubling word": "<> (f ?x) (f ?x?x) f a",
        "digits": CALC + "<> (?n go) (?n ?n '* go) 7 go",
        "rules": CALC + "<> (?n go) (<> (key ?n) ?n ?n 1 '+ go) 0 go",
        "definitions": "<> go (<> v () >< v go) go",
        "the viewport": "?((?0 ?1 ?:) ?:) 100000 100000 size",
        "drawing": "<> (do ?: ?0 ?1 ?2 ?3) ?: <> go (do fill-circ 999 999 999 #ff0000 go)"
        " ?((?0 ?1 ?:) ?:) 2048 2048 size go",
        "printing": "<> (say ?:) ?: <> go (say (one more line\\n) go) go",
    },
    "mosaic": {
        "steps": "a0\n\n[\na0  a0\n]",
        "a row": SPREADER,
        "a diagonal": WALKER,
        "a diagonal, animated": "%animate\n" + WALKER,
        "a diagonal, watched": "%watch\n" + WALKER,
        "frames": "a0\n\n[\na0  a0\n\n.\n]",
        "printing": "a0\n\n[\na0  a0\n\no a_\n]",
    },
    "morphene": {
        "steps": tail_call(""),
        "a stack": tail_call("x⿶⿳"),
        "a doubling text": '%prelude\n⿵"⿻⿱⿶⿱⿶⿳*⿷"⿶*⇉⿵x⿶⿳*',
        "contexts": tail_call("⿸"),
    },
    "motiflang": {
        "steps": forever("nop"),
        "the stack": forever("push 1"),
        "calls": asm("section 0, call 0"),
        "printing": forever("push 1234, printint"),
    },
    "motif": {"buckets": "a*99991, b*99989, c*99971", "values": "[a, b, c]*999999"},
}
# Cells that end, but take long to read, to run or to show.
HEAVY = {
    "modal": {
        "a long text": "(a b) " * 500_000,
        "many rules": "".join(f"<> (op{n} ?x) (a ?x)\n" for n in range(50_000)) + "%why",
        "a trace": "%trace\n<> a b " + "(a c) " * 100_000,
    },
    "mosaic": {"a million tiles": tiles(1000) + "\n\na0  c2", "saving": "%save big.png\n" + tiles(700)},
    "morphene": {"a long text": "%prelude\n'" + "many colours " * 200_000 + "'⿶⿳"},
    "motiflang": {"a long text": rows("section 0" + ", push 1, pop" * 15_000)},
    "motif": {
        "a long text": "[bd hh, c4] [sn ~] " * 50_000,
        "a million buckets": "%save big.json\n[a, b]*1000000",
        "sound": "%play\n%tempo 4\n[bd cr c4 e4]*20000",
        "a MIDI file": "%save big.mid\n[bd cr c4 e4]*20000",
    },
}
CELLS = {
    "modal": "<> (f ?x) (g{n} ?x) f a",
    "mosaic": "a{digit} b0\n\nb0  c{digit}",
    "morphene": "{digit}⿶⿳⿱",
    "motiflang": asm("section 0, push {digit}, push 1, store"),
    "motif": "%define it\na{n} b, c d e",
}


@contextmanager
def capped(name):
    with tempfile.TemporaryDirectory() as folder, Kernel(name, folder, stderr=DEVNULL) as kernel:
        process = psutil.Process(kernel.manager.provisioner.pid)
        process.rlimit(psutil.RLIMIT_AS, (CAP, CAP))
        assert kernel.run(STATES[name][0]).status == "ok"
        yield kernel, process


def holds_its_state(kernel, name):
    """A pause is a change, which `%undo` takes back. A refusal is none."""
    if kernel.run(STATES[name][1]).status != "ok":
        kernel.run("%undo")
    return kernel.run(STATES[name][1]).status == "ok"


def runaway(name, code):
    with capped(name) as (kernel, process):
        started = time.perf_counter()
        reply = kernel.run(code)
        seconds = time.perf_counter() - started
        peak = int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())[1]) / 1000
        limit = re.search(r"eached the limit of [\d,]+ (.*)", reply.error)
        held = "" if holds_its_state(kernel, name) else "; THE STATE IS LOST"
        return f"`{limit[1] if limit else reply.error[:200]}` after {seconds:.1f} s, at {peak:.0f} MB{held}"


def interrupts(name, code):
    delays, lost = {}, ""
    for moment in MOMENTS:
        with capped(name) as (kernel, _):
            sent, started = [], time.perf_counter()

            def is_due(reply, sent=sent, due=started + moment):
                if reply.messages and time.perf_counter() > due:
                    sent.append(time.perf_counter())
                return bool(sent)

            kernel.run(code, interrupt=is_due)
            if not sent:
                break
            delays[moment] = time.perf_counter() - sent[0]
            lost += "" if holds_its_state(kernel, name) else f"; THE STATE IS LOST at {moment} s"
    if not delays:
        return "it ends too soon to interrupt"
    worst = max(delays, key=delays.get)
    return f"answered within {delays[worst]:.2f} s, of {len(delays)} tries (the worst at {worst} s){lost}"


def many_cells(name):
    with capped(name) as (kernel, process):
        sizes = []
        for n in range(5000):
            assert kernel.run(CELLS[name].format(n=n, digit=n % 10), id=f"cell {n % 20}").status == "ok"
            if n in (999, 4999):
                sizes.append(process.memory_info().rss / 1e6)
        return "{:.1f} MB after 1,000 cells, and {:.1f} MB after 5,000".format(*sizes)


def measurements():
    """MOTLEY_ONLY=text measures only the rows with that text in their labels."""
    work = [(f"{name}: 5,000 cells", many_cells, name) for name in CELLS]
    for name, programs in RUNAWAYS.items():
        work += [(f"{name}: runaway, {label}", runaway, name, code) for label, code in programs.items()]
    for name, programs in RUNAWAYS.items():
        programs = programs | HEAVY[name]
        work += [(f"{name}: interrupt, {label}", interrupts, name, code) for label, code in programs.items()]
    for label, measure, *arguments in work:
        if os.environ.get("MOTLEY_ONLY", "") in label:
            yield label, measure(*arguments)
