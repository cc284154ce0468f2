"""Modal's benchmarks. Those after the first three each put one feature into the same counting loop."""

import shutil
import tempfile
import time
from statistics import median

TRIVIAL = "a"
SMALL = "?((?0 ?1 ?2 ?3 ?:) ?:) 128 128 60 #ff8800 fill-circ"

CALC = "<> (?0 ?1 '?:) ?:\n"


def loop(body="", rules="", rounds=50_000):
    return f"{CALC}{rules}\n<> (0 loop) done <> (?n loop) ({body} ?n 1 '- loop) {rounds} loop"


def many_rules(count):
    return "".join(f"<> (op{n} ?x) (op{(n + 1) % count} ?x)\n" for n in range(count))


# Viznut's bit art, abs(((x + y) & (x - y)) % 24) > 9, at each of 65,536 pixels.
BIT_ART = f"""{CALC}
<> (?2 at ?0 ?1 ?:) ?:
<> (256 row) ()
<> (?y row) (0 ?y dot)
<> (256 ?y dot) (?y 1 '+ row)
<> (?x ?y dot) (?x ?y '+ ?x ?y '- '& 24 '% squared 81 '> #ffffff '* at ?x ?y pixel ?x 1 '+ on ?y)
<> (?n squared) (?n ?n '*)
<> (?x on ?y) (?x ?y dot)
0 row"""
HANOI = """<> ((move z ?a ?b ?c)) ()
<> ((move (s ?n) ?a ?b ?c)) ((move ?n ?a ?c ?b) (?a to ?b) (move ?n ?c ?b ?a))
<> ((?a to ?b)) ()
"""

PROGRAMS = {
    "bit art, 65,536 pixels": BIT_ART,
    "towers of Hanoi, 17 discs": f"{HANOI}(move {'(s ' * 17}z{')' * 17} l r m)",
    "a loop of 50,000 rounds": loop(),
    "with printing": loop("say x", "<> (say ?:) ?:"),
    "with a lambda": loop("?((?a ?b) ()) p ?n"),
    "with a lambda that compares": loop("?(?n ()) ?n"),
    "with a repeated register": loop("eq ?n 7", "<> (eq ?x ?x) () <> (eq ?x ?y) ()"),
    "inside a comparison": loop(rules="<> (eq ?x ?x) yes").replace("50000 loop", "eq (50000 loop) (done)"),
    "with a rule defined and undefined": loop("<> v () v >< v"),
    "with 2,000 more rules": loop("key 7", "".join(f"<> (key {n}) ()" for n in range(2000))),
    "paused and continued": [f"%steps 500\n{loop()}", "%continue"],
}
SHUTTLE = """<> (on off) (off on) <> (on end) (back end)
<> (off back) (back off) <> (start back) (start on)
"""
SCALING = {
    "the tape": lambda n: [
        SHUTTLE,
        f"%steps 2000000\n{'(a b) ' * 1000 * n} start on {'off ' * 1000 * n} end",
    ],
    "the tape before a definition": lambda n: "(a b) " * 1000 * n + loop("<> v () v >< v"),
    "the rules": lambda n: [many_rules(200 * n), "%steps 3000000\nop0 a"],
    "the rules, once compiled": lambda n: [
        f"%steps 100000\n{many_rules(200 * n)}op0 a",
        "%steps 3000000\n%continue",
    ],
}

ANIMATION = """<> (do ?: ?0 ?1 ?2 ?3 ?4) ?:
<> (wait ?~) (on ?~ wait Any)
<> (on (Tic ?n)) (do fill-rect 0 0 256 128 #102040 do fill-circ ?n 64 30 #ff8800 0)
<> (on (Touch (?x ?y 1))) (do fill-circ ?x ?y 3 #ff0000 0)
<> (on ?e) ()
wait Any"""
# Counts the frames that are painted, and times each press until its dot is on the canvas.
PROBE = """() => {
    const canvas = document.querySelector('.motley-canvas canvas'), context = canvas.getContext('2d');
    const paint = context.drawImage.bind(context), probe = (window.probe = { frames: 0, delays: [] });
    canvas.addEventListener('pointerdown', (event) => (probe.press = event), true);
    context.drawImage = (...frame) => {
        paint(...frame);
        probe.frames++;
        const press = probe.press;
        if (press && context.getImageData(press.offsetX / 2, press.offsetY / 2, 1, 1).data[0] === 255) {
            probe.delays.push(performance.now() - press.timeStamp);
            probe.press = null;
        }
    };
}"""


def seconds_for_a_law():
    """Processor time in this process, since a kernel's would include its start."""
    from support.cases import FILES
    from support.cells import Cells

    (case,) = (each for each in FILES["libraries-and-laws"] if each["name"].endswith("type safety, right"))
    rules, law = (cell["code"] for cell in case["cells"])
    cells = Cells("modal")
    cells.run(rules)
    started = time.process_time()
    cells.run(law)
    return time.process_time() - started


def measurements():
    seconds = sorted(seconds_for_a_law() for _ in range(5))
    yield "1,000 trials of type safety", f"{seconds[2]:.2f} s of processor time, at worst {seconds[-1]:.2f} s"
    if not shutil.which("chromium"):
        yield "live viewport", "not measured: there is no `chromium` on the PATH"
        return
    from support.browser import Notebook, chromium, serving, write_notebook

    with tempfile.TemporaryDirectory() as home, serving(home) as server, chromium() as browser:
        write_notebook(server.folder / "live.ipynb", "modal", [ANIMATION])
        notebook = Notebook(browser, server, "live.ipynb")
        notebook.start(0)
        page, canvas = notebook.page, notebook.output(0).locator("canvas")
        canvas.wait_for()
        page.wait_for_timeout(1000)
        page.evaluate(PROBE)
        page.wait_for_timeout(5000)
        yield "live viewport at 256 by 256", f"{page.evaluate('probe.frames') / 5:.0f} frames a second"
        for press in range(20):
            canvas.click(position={"x": 20 + 24 * press, "y": 400})
            page.wait_for_function(f"probe.delays.length > {press}")
        delays = page.evaluate("probe.delays")
        yield "from a press to its dot, meanwhile", f"{median(delays):.0f} ms, at worst {max(delays):.0f} ms"
        notebook.close()
