"""A live program that a typo has stopped says so, and goes on once the rule is fixed."""

import re
from html import unescape

import pytest

from modal.conftest import EXAMPLES
from support import lessons
from support.pages import Page

GAME = lessons.COURSE / "modal" / "4-game.ipynb"
HANDLER = "(game ?x ?y ?u ?v ?b ?s) move)"


class Game:
    """The cells of a notebook, with the canvas of the last one. It plays the browser's part."""

    def __init__(self, codes):
        self.page = Page("modal", codes)
        for index in range(len(codes)):
            assert not self.page.run(index).error
        (self.canvas,) = self.page.kernel.session.widgets.values()
        self.pictures = set()

    def send(self, *events):
        answer, frames = self.canvas.answer({"events": events})
        self.pictures.update(frames)
        if html := answer.get("stall"):
            answer["stall"] = re.sub("<span[^>]*><span[^>]*>(.*?)</span></span>", r"`\1`", html)
            answer["stall"] = unescape(re.sub("<[^>]*>", "", answer["stall"]))
        return answer

    def play(self, ticks=12):
        """The last answer, and whether the picture was still moving."""
        for tick in range(ticks):
            answer = self.send(["Tic", tick % 60])
            if tick == 1:
                self.pictures.clear()
        return answer, bool(self.pictures)

    def edit(self, old, new):
        (index,) = [at for at, code in enumerate(self.page.codes) if old in code]
        assert not self.page.run(index, self.page.codes[index].replace(old, new)).error


def lesson(old="", new=""):
    codes = [cell.source for cell in lessons.read(GAME).cells if cell.cell_type == "code"]
    last = next(at for at, code in enumerate(codes) if "'size" in code)
    return [code.replace(old, new) for code in codes[: last + 1] if "???" not in code and code[0] != "%"]


def snake():
    rules, start = (EXAMPLES / "snake.modal").read_text("utf-8").rstrip().rsplit("\n", 1)
    return [rules, start]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (
            HANDLER,
            HANDLER.replace("move", "mvoe"),
            ["`mvoe` is stuck", "line 1 of cell [14]", "line 1 of cell [3] has `move`"],
        ),
        (HANDLER, HANDLER.replace("move", "advance"), ["`advance` is stuck", "line 1 of cell [14]"]),
        (HANDLER, HANDLER.replace("game", "gmae"), ["`gmae` is stuck", "mean `game`?"]),
        (HANDLER, HANDLER.replace(" ?s", ""), ["`move` is stuck", "wanted a tree of 7 items, found 6"]),
        ("(Tic ?n) handle) (", "(Tic ?n) handel) (", ["waits for `handel`", "mean `handle`?"]),
    ],
)
def test_a_typo_made_while_the_game_runs(old, new, words):
    game = Game(lesson())
    answer, moves = game.play()
    assert (answer["stall"], moves) == (None, True)
    handler = next(at for at, code in enumerate(game.page.codes) if "draw-score\n" in code)
    good = game.page.codes[handler]
    game.page.run(handler, good.replace(old, new))
    answer, moves = game.play()
    assert not moves
    assert all(word in answer["stall"] for word in words), answer["stall"]
    game.page.run(handler, good)
    answer, moves = game.play()
    assert (answer["stall"], moves) == (None, True)


def test_a_typo_that_was_there_from_the_start():
    game = Game(lesson("    " + HANDLER, "    " + HANDLER.replace("move", "mvoe")))
    assert "`mvoe` is stuck" in game.play()[0]["stall"]
    game.edit("mvoe", "move")
    answer, moves = game.play()
    assert (answer["stall"], moves) == (None, True)


def test_a_typo_that_only_piles_up_is_named_and_stops_nothing():
    game = Game(lesson())
    game.edit("    draw-sky\n", "    draw-skyy\n")
    answer, moves = game.play()
    assert "has `draw-sky`. Is one of the two misspelt?" in answer["stall"]
    assert moves


def test_a_program_that_a_typo_has_ended_goes_on_too():
    game = Game(snake())
    game.edit("(beat (n ?k) ?g) (wait", "(beat (n ?k) ?g) (wiat")
    answer, _ = game.play()
    assert answer["ended"]
    assert "writes `wiat`, which no left side has. Did you mean `wait`?" in answer["stall"]
    game.edit("wiat", "wait")
    assert not game.send()["ended"]
    answer, moves = game.play(24)
    assert (answer["stall"], moves) == (None, True)


@pytest.mark.parametrize(
    "codes",
    [
        snake(),
        [
            "<> (wait ?s ?~) (on ?~ ?s) <> (on (Key ?k) ?s) (wait hello Any) <> (on ?e ?s) (wait ?s Any)",
            "wait a Any",
        ],
        ["<> (loop ?~) (?~ on loop Any) <> ((Tic ?n) on) tick <> (?e on) ()", "loop Any"],
    ],
)
def test_a_right_program_is_told_nothing(codes):
    game = Game(codes)
    answers = [game.send(["Tic", 0], ["Key", 0, "a"], ["Dpad", 32, "0"], ["Move", 1, 1, 0]) for _ in range(5)]
    assert not any(answer["stall"] or answer["error"] for answer in answers)


def test_a_runaway_in_a_handler_names_its_rule():
    game = Game(["%limit 5000\n<> (wait ?~) (on ?~)\n<> (on ?e) spin\n<> spin spin", "wait Any"])
    error = game.send(["Tic", 0])["error"]
    assert "rule 02, `spin`, on line 4 of cell [1]" in error
    assert "%limit" not in error
