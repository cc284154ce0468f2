"""Programs to run live, and a stand-in for the page, which keeps a board from the changes that it hears."""

import json
from pathlib import Path

from mosaic_kernel.model.tiles import BLANK, split
from mosaic_kernel.model.tiling import Tiling

SOKOBAN = (Path(__file__).parent / "sokoban.mosaic").read_text("utf-8")
WIREWORLD = (Path(__file__).parent / "wireworld.mosaic").read_text("utf-8")
SOLUTION = "wdsswddwwassdsasaawaawwdwdssswds"


class Canvas:
    """Talks to the newest `%live` widget of a session in this process."""

    def __init__(self, session):
        self.widget = session.widgets["boards"][-1]
        self.widget.send = lambda answer, buffers=(): self._hear(answer)
        self.tiles, self.printed = {}, ""
        self._hear(self.widget.first)

    def ask(self, **request):
        self.widget._handle_custom_msg(request, [])
        return self.last

    def play(self, frames, **request):
        """Run this many frames, one by one, however many requests each takes on a slow machine."""
        for _ in range(frames):
            self.ask(frames=1, **request)
            request.pop("keys", None)
            while self.last["isMidFrame"]:
                self.ask(frames=1, **request)
        return self.text

    @property
    def text(self):
        return Tiling().changed(self.tiles.items(), None).text(10**6)

    def _hear(self, answer):
        self.last = answer = json.loads(json.dumps(answer))
        self.printed = answer.get("printed", self.printed)
        if answer["board"]["whole"]:
            self.tiles = {}
        for x, y, run in answer["board"]["rows"]:
            self.tiles |= {(x + offset, y): tile for offset, tile in enumerate(split(run))}
        self.tiles = {place: tile for place, tile in self.tiles.items() if tile != BLANK}
