"""The Python front: what `Session.run` gives back."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

from ipymotley.front import TextFront
from ipymotley.host import Host
from ipymotley.language import Machine
from ipymotley.output import Output

if TYPE_CHECKING:
    from PIL.Image import Image

    from ipymotley.session import Session


class Collector(TextFront):
    """Keeps a cell's outputs in order. It cannot ask for input."""

    def __init__(self) -> None:
        super().__init__()
        self.outputs: list[Output | str] = []  # a string is printed text
        self.text = ""

    def print(self, text: str) -> None:
        self.outputs.append(text)

    def show(self, output: Output, display_id: str | None = None) -> None:
        self.outputs.append(output)

    def result(self, output: Output) -> None:
        self.outputs.append(output)
        self.text = output.text


class Result:
    """What one cell gave. Later cells do not change it."""

    def __init__(self, session: "Session", collector: Collector) -> None:
        self.text = collector.text
        self.stdout = "".join(output for output in collector.outputs if isinstance(output, str))
        self._outputs = [
            Output(output) if isinstance(output, str) else output for output in collector.outputs
        ]
        self._language = session.language
        self._settings = session.host.settings
        self._snapshot = session.history.now.snapshot

    @classmethod
    def of(cls, session: "Session", code: str) -> "Result":
        collector = Collector()
        session.execute(code, collector)
        collector.close()
        return cls(session, collector)

    @cached_property
    def image(self) -> "Image | None":
        """The mosaic or the viewport, as a Pillow image."""
        return self._language.image(self._machine())

    @cached_property
    def buckets(self) -> list[list[Any]] | None:
        """motif's buckets."""
        return self._language.buckets(self._machine())

    def _machine(self) -> Machine[Any]:
        machine: Machine[Any] = self._language.machine(Host(self._settings))
        machine.restore(self._snapshot)
        return machine

    def __repr__(self) -> str:
        return "\n".join(output.text for output in self._outputs)

    def _ipython_display_(self) -> None:
        from IPython.display import publish_display_data

        for output in self._outputs:
            publish_display_data(**output.bundle())
