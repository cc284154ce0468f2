"""The text of recent cells, for a console's up arrow and search."""

from collections import deque
from collections.abc import Mapping
from fnmatch import fnmatchcase
from typing import Any

MAX_INPUTS = 1000


class ConsoleHistory:
    """Keeps the newest cells, each with its number."""

    def __init__(self) -> None:
        self._entries: deque[tuple[int, str]] = deque(maxlen=MAX_INPUTS)

    def add(self, number: int, code: str) -> None:
        self._entries.append((number, code))

    def find(self, kind: str, query: Mapping[str, Any]) -> list[tuple[int, str]]:
        """Answer a `history_request` of the kind "range", "search" or "tail"."""
        entries = list(self._entries)
        if kind == "range":
            start, stop = query.get("start") or 0, query.get("stop")
            return [(number, code) for number, code in entries if start <= number < (stop or number + 1)]
        if kind == "search":
            entries = [entry for entry in entries if fnmatchcase(entry[1], query.get("pattern") or "*")]
        if query.get("unique"):
            entries = sorted({code: (number, code) for number, code in entries}.values())
        return entries[-query["n"] :] if query.get("n") else entries
