"""The browser's kernels, with no notebook around them: the conformance cases, the lessons and files."""

import base64
import io
import json
import wave
from contextlib import ExitStack
from functools import cache

import mido
import pytest
from PIL import Image, ImageChops, ImageStat

from ipymotley import Session
from ipymotley.session import notebooks
from ipymotley.teaching.exercises import solved
from support import lessons
from support.cases import SAMPLED, check_case, each_case
from support.cells import Cells
from support.samples import SAMPLES, STEPPING
from support.static_site import Files, SiteKernel, hosting
from test_lessons import IN_A_LANGUAGE, SAMPLED_LESSONS, answers, each


@pytest.fixture(scope="module")
def files(built, browser):
    with hosting(built) as site, site.visitor(browser) as context:
        yield Files(site, context)


@pytest.fixture(scope="module")
def kernels(files):
    """`kernels("modal")` works in the folder of Modal's lessons."""
    with ExitStack() as stack:
        yield cache(lambda name: stack.enter_context(SiteKernel(files, name, name)))


@pytest.fixture
def fresh(kernels):
    def reset(name):
        kernels(name).run("%reset")
        return kernels(name)

    return reset


@each_case(SAMPLED)
def test_case(case, kernels):
    check_case(case, kernels(case["kernel"]))


@each(IN_A_LANGUAGE, SAMPLED_LESSONS)
def test_a_lesson_gives_its_stored_results_and_accepts_its_solutions(path, fresh):
    kernel = fresh(lessons.kernel_name(path))
    for cell in lessons.read(path).cells:
        if cell.cell_type == "code":
            assert answers(lessons.run_cell(kernel, cell)) == answers(cell.outputs), cell.source
    kernel.run("%reset")
    for cell in solved(notebooks.read(path)).cells:
        if cell.kind == "code":
            reply = kernel.run(cell.source)
            assert reply.status == "ok", f"{cell.source}\n\n{reply.error}"


def test_freeing_a_deep_structure_does_not_crash(fresh):
    """This is why Pyodide is held at 0.27: later ones run out of stack when they free a long tape."""
    kernel = fresh("modal")
    for code in ("w " * 100_000, "(" * 50_000 + ")" * 50_000):
        assert kernel.run(code).status == "ok"
        assert kernel.run("%reset").status == "ok"
    assert kernel.run("<> a b a").result == "b"


@pytest.mark.parametrize("name", STEPPING)
def test_an_interrupt_pauses_and_the_run_can_go_on(fresh, name):
    kernel = fresh(name)
    kernel.run("%limit off")
    assert "The state is kept" in kernel.run(SAMPLES[name].endless, interrupt=True).error
    assert kernel.run("%steps 5\n%continue").status == "ok"


def test_an_interrupt_at_a_prompt_keeps_the_program_waiting(fresh):
    kernel = fresh("modal")
    assert "while waiting for input" in kernel.run(SAMPLES["modal"].echo, answers=[]).error
    assert kernel.run("%continue", answers=["k ⿳", "%eof"]).stdout.startswith("k")


def test_paths_are_the_same_as_on_a_server(fresh):
    code = "%paths\n<> (hot tea) ouch\n<> tea iced-tea\nhot tea"
    assert fresh("modal").run(code).text.strip() == Cells("modal").run(code).text


def test_characters_are_drawn_as_on_a_server(fresh):
    """Versions of FreeType differ in a few shades, so the pictures need only be close."""

    def distance(one, other):
        return sum(ImageStat.Stat(ImageChops.difference(one.convert("L"), other.convert("L"))).sum)

    drawn = fresh("mosaic").run("aΩ").bundles[-1]["image/png"]
    omega, heart = (Session("mosaic").run(tile).image for tile in ("aΩ", "a♥"))
    assert distance(Image.open(io.BytesIO(base64.b64decode(drawn))), omega) < distance(heart, omega) / 4


@pytest.mark.parametrize("name", ["plain.modal", "50% ⿳ #1?.modal", "a%20b.modal"])
def test_what_is_saved_is_in_the_file_browser_and_runs_again(fresh, name):
    kernel = fresh("modal")
    before = set(kernel.folder.names())
    for word in ("é\0", "ü"):  # the second replaces the first
        assert kernel.run(f"%reset\n%save {name}\n<> a {word}").status == "ok"
        assert kernel.run(f"%reset\n%run {name}").status == "ok"
        assert kernel.run("a").result == word
    assert set(kernel.folder.names()) - before == {name}


def test_saved_pictures_and_sounds_open_in_other_programs(fresh):
    for name, endings in {"mosaic": ["png"], "motif": ["json", "mid", "wav"]}.items():
        kernel = fresh(name)
        kernel.run(SAMPLES[name].program)
        assert all(kernel.run(f"%save out.{ending}").status == "ok" for ending in endings)

    def saved(name, ending):
        return io.BytesIO((fresh(name).folder / f"out.{ending}").read_bytes())

    assert len(Image.open(saved("mosaic", "png")).convert("RGB").getcolors(1 << 16)) > 2
    assert json.load(saved("motif", "json")) == json.loads(SAMPLES["motif"].result)
    assert mido.MidiFile(file=saved("motif", "mid")).length > 0
    with wave.open(saved("motif", "wav")) as sound:
        assert sound.getnframes() > 0


def test_a_file_that_changes_is_read_afresh_and_mistakes_are_named(fresh, files):
    kernel = fresh("modal")
    assert "there is no such file" in kernel.run("%run ../changing.modal").error
    for word in ("one", "two"):
        files.write("changing.modal", word.encode())
        assert kernel.run("%run ../changing.modal").result == word
    assert "there is no folder" in kernel.run("%save nowhere/a.modal\n<> a b").error
    assert "is a directory" in kernel.run("%run ../modal").error


@pytest.mark.parametrize("path", ["/tmp/lost.modal", "../../lost.modal", "~/lost.modal"])
def test_nothing_can_be_saved_where_it_would_not_be_kept(fresh, path):
    assert "cannot write" in fresh("modal").run(f"%save {path}\n<> a b").error


def test_a_students_file_is_never_imported(files):
    folder = files.new_folder()
    for name in ("mido", "wave", "random"):
        files.write(f"{folder}/{name}.py", b"raise SystemExit")
    with SiteKernel(files, "motif", folder) as kernel:
        assert kernel.run("%save a.mid\n%play\nbd sn").status == "ok"
