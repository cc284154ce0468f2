"""Keeps Python's garbage collector from slowing a run down."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

MANY_OBJECTS = 200_000


@contextmanager
def gc_paused() -> Iterator[None]:
    """Machines make no cycles as they run, so the collector would only walk their state again and again."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def skip_next_collection() -> None:
    """Make a run's objects old without walking them, which could take longer than an interrupt may."""
    if gc.get_count()[0] > MANY_OBJECTS and not gc.get_freeze_count():
        gc.freeze()
        gc.unfreeze()
