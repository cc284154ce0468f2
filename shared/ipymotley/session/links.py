"""Connects a widget to the session after its cell has ended. `magic.Link` describes each method."""

import contextlib
import logging
from collections import defaultdict
from collections.abc import Callable, Hashable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any, Protocol

from ipymotley.front import Front
from ipymotley.magic import Callback
from ipymotley.session.page import Page

ANY_CHANGE = "any change"


@dataclass(frozen=True)
class Address:
    """Where a cell is. It has no page if its front end does not send one, and may have no id either."""

    cell_id: str | None = None
    page: Page | None = None


class Callbacks:
    """Functions to call, by the event that they wait for: `ANY_CHANGE`, or a cell's being replaced."""

    def __init__(self) -> None:
        self._waiting: defaultdict[Hashable, list[Callback]] = defaultdict(list)

    def add(self, event: Hashable, callback: Callback) -> Callback:
        """Returns a function that takes the callback out again."""
        callbacks = self._waiting[event]
        callbacks.append(callback)

        def cancel() -> None:
            with contextlib.suppress(ValueError):
                callbacks.remove(callback)

        return cancel

    def call(self, event: Hashable) -> None:
        """A bug in one widget must not fail the cell that happens to be running."""
        waiting = self._waiting[event] if event == ANY_CHANGE else self._waiting.pop(event, [])
        for callback in list(waiting):
            try:
                callback()
            except Exception:
                logging.getLogger("ipymotley").exception("a widget failed")


class Linked(Protocol):
    """What a link needs of the session."""

    widgets: dict[str, Any]
    callbacks: Callbacks

    def whole_page(self, address: Address) -> Any: ...

    def live(self, address: Address) -> AbstractContextManager[Any]: ...

    def run_live(self, prepare: Callable[[], object], front: Front) -> None: ...


@dataclass(frozen=True)
class CellLink:
    """The link of one cell."""

    session: Linked
    address: Address

    @property
    def cell_id(self) -> str | None:
        return self.address.cell_id

    @property
    def widgets(self) -> dict[str, Any]:
        return self.session.widgets

    def on_replaced(self, callback: Callback) -> Callback:
        return self.session.callbacks.add(self.address, callback) if self.cell_id else lambda: None

    def on_change(self, callback: Callback) -> Callback:
        return self.session.callbacks.add(ANY_CHANGE, callback)

    def whole_page(self) -> Any:
        return self.session.whole_page(self.address)

    def live(self) -> AbstractContextManager[Any]:
        return self.session.live(self.address)

    def run(self, prepare: Callable[[], object], front: Front) -> None:
        self.session.run_live(prepare, front)
