"""The Python front: what `Session.run` gives back."""

from collections.abc import Sequence
from functools import cached_property
from itertools import groupby
from typing import TYPE_CHECKING, Any

from ipymotley import markup
from ipymotley.front import TextFront
from ipymotley.host import Host
from ipymotley.language import Machine
from ipymotley.output import Output

if TYPE_CHECKING:
    from PIL.Image import Image

    from ipymotley.session.core import Session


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
    """What one cell gave: `text`, `stdout`, `image` and `buckets`. Later cells do not change it."""

    def __init__(self, session: "Session", text: str, stdout: str, outputs: Sequence[Output]) -> None:
        self.text = text
        self.stdout = stdout
        self._outputs = outputs
        self._language = session.language
        self._settings = session.host.settings
        self._snapshot = session.machine.snapshot()

    @classmethod
    def of(cls, session: "Session", code: str) -> "Result":
        collector = Collector()
        session.execute(code, collector)
        collector.close()
        printed: list[str] = []
        outputs: list[Output] = []
        for kind, pieces in groupby(collector.outputs, type):
            if kind is str:  # a line may have come in several batches
                printed.append("".join(map(str, pieces)))
                outputs.append(Output(printed[-1].removesuffix("\n")))
            else:
                outputs += [piece for piece in pieces if isinstance(piece, Output)]
        return cls(session, collector.text, "".join(printed), outputs)

    @cached_property
    def image(self) -> "Image | None":
        """The mosaic, the viewport or the Motif Lang program, as a Pillow image."""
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

    def _repr_mimebundle_(self, **_: object) -> tuple[dict[str, Any], dict[str, Any]]:
        if len(self._outputs) == 1:
            bundle = self._outputs[0].bundle()
        else:
            html = markup.join(markup.block(_html(output)) for output in self._outputs)
            picture = next((output.picture for output in reversed(self._outputs) if output.picture), None)
            bundle = Output(repr(self), html, picture).bundle()
        return bundle["data"], bundle["metadata"]

    def _ipython_display_(self) -> None:
        """A widget needs an output to itself. Without one, IPython goes on to `_repr_mimebundle_`."""
        if not any(output.widget for output in self._outputs):
            raise NotImplementedError
        from IPython.display import publish_display_data

        for output in self._outputs:
            publish_display_data(**output.bundle())


def _html(output: Output) -> str:
    return output.html or (markup.image(output.picture) if output.picture else markup.code(output.text))
