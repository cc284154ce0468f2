"""Fuzzes one language's parser and magics: `python tests/fuzz.py LANGUAGE [SECONDS] [--magics]`.

Needs `pip install atheris`. An input is a few cells between form feeds, run under small limits and also
given to Tab, Shift+Tab and Enter. An internal error or a hang is a find: its input is kept in the current
folder, and `python tests/fuzz.py LANGUAGE --replay FILE` shows its traceback.
"""

import argparse
import contextlib
import json
import os
import re
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
HANG_SECONDS = 20
SMALL_LIMITS = {"steps": 300, "seconds": 2}
MAX_OF_ANYTHING = 3000
ARGUMENTS = ["", "0", "3", "1,000", "off", "steps 5", '"a\\n"', "{}", "[1]", "(a b)", "< a.txt", "a.png"]


def exercise(language, data):
    from ipymotley.editor import editing
    from support.cells import Cells

    cells = Cells(language)
    session = cells.session
    limits = session.defaults.limits.items()
    small = {name: SMALL_LIMITS.get(name, min(limit.value, MAX_OF_ANYTHING)) for name, limit in limits}
    session.defaults = session.defaults.with_limits(small)
    for number, code in enumerate(data.decode(errors="replace").split("\f")[:4]):
        if not stays_in_bounds(code):
            continue
        session.host.settings = session.host.settings.with_limits(small)
        for cursor in {len(code), len(code) // 2}:
            editing.complete(session, code, cursor)
            editing.inspect(session, code, cursor)
        editing.is_complete(session, code)
        for output in cells.attempt(code, id=str(number % 2), answers=["a b\n"]).outputs:
            json.dumps(output.bundle(), ensure_ascii=False).encode()


def stays_in_bounds(code):
    """Files stay in the scratch folder, and a cell that moves a limit has no program to run away with."""
    if re.search(r"%(run|save|input\s*<).*([/\\~:]|\.\.)", code):
        return False
    return "%limit" not in code or "\n" not in code.strip()


def seeds(language, magics_only):
    from ipymotley import Session

    magics = [f"%{name}" for name in Session(language).magics]
    for magic in magics:
        yield from (f"{magic} {argument}" for argument in [*ARGUMENTS, "a" + language.endings[0]])
    if magics_only:
        return
    lines = [
        line for file in (ROOT / "tests/cases").glob("*.jsonl") for line in file.read_bytes().splitlines()
    ]
    cases = [case for case in map(json.loads, lines) if case["kernel"] == language.name]
    for number, case in enumerate(cases):
        program = "\f".join(cell["code"] for cell in case["cells"])
        yield from (program, f"{magics[number % len(magics)]}\n{program}")


def fuzz(call):
    import atheris

    with atheris.instrument_imports(include=["ipymotley", f"{call.language}_kernel"]):
        from ipymotley.session import registry

        language = registry.find(call.language)
        corpus = Path("corpus")
        corpus.mkdir()
        for number, seed in enumerate(seeds(language, call.magics)):
            (corpus / str(number)).write_bytes(seed.encode(errors="replace"))
        options = [f"-max_total_time={call.seconds}", f"-timeout={HANG_SECONDS}", "-max_len=1000"]
        options += [f"-artifact_prefix={call.home / call.language}-", "-verbosity=0", "-print_final_stats=1"]
        # Still inside the `with`, since much of Motley is imported only when a cell needs it.
        atheris.Setup([sys.argv[0], *options, str(corpus)], lambda data: exercise(language, data))
        atheris.Fuzz()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("language")
    parser.add_argument("seconds", nargs="?", type=int, default=120)
    parser.add_argument("--magics", action="store_true", help="start from the magics alone")
    parser.add_argument("--replay", type=lambda name: Path(name).read_bytes(), metavar="FILE")
    call = parser.parse_args(namespace=argparse.Namespace(home=Path.cwd()))
    with tempfile.TemporaryDirectory(prefix="motley-fuzz-") as scratch, contextlib.chdir(scratch):
        if call.replay is not None:
            exercise(call.language, call.replay)
        elif child := os.fork():  # libFuzzer never returns, so its parent clears up
            sys.exit(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
        else:
            fuzz(call)


if __name__ == "__main__":
    main()
