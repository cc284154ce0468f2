"""The Python front: `Session`, and the `Result` that it gives back."""

from collections.abc import Sequence
from functools import cached_property
from itertools import groupby
from typing import TYPE_CHECKING, Any

from ipymotley import markup
from ipymotley.errors import ProgramError
from ipymotley.front import Collector
from ipymotley.host import Host
from ipymotley.language import Language
from ipymotley.output import Output
from ipymotley.session import registry
from ipymotley.session.cell import Request
from ipymotley.session.core import SessionCore

if TYPE_CHECKING:
    from PIL.Image import Image


class Session(SessionCore):
    """A kernel without Jupyter. Only the constructor and `run` are public."""

    def __init__(self, language: str | Language[Any]) -> None:
        super().__init__(registry.find(language) if isinstance(language, str) else language)

    def run(self, code: str) -> "Result":
        """Run one cell, magics and all. An error, an interrupt or a limit raises `ProgramError`."""
        collector = Collector()
        try:
            self.execute(Request(code), collector)
        except ProgramError as error:
            error.stdout = _close(collector)[0]
            raise
        return Result(self, collector.text, *_close(collector), collector.shown)


def _close(collector: Collector) -> tuple[str, list[Output]]:
    """What a cell printed, and all its outputs with the printed text among them."""
    collector.close()
    printed: list[str] = []
    outputs: list[Output] = []
    for kind, pieces in groupby(collector.outputs, type):
        if kind is str:  # a line may have come in several batches
            printed.append("".join(map(str, pieces)))
            outputs.append(Output(printed[-1].removesuffix("\n")))
        else:
            outputs += [piece for piece in pieces if isinstance(piece, Output)]
    return "".join(printed), outputs


class Result:
    """What one cell gave: `text`, `stdout`, `shown`, `image` and `buckets`. Later cells do not change it."""

    def __init__(
        self, session: SessionCore, text: str, stdout: str, outputs: Sequence[Output], shown: Sequence[str]
    ) -> None:
        self.text = text
        self.stdout = stdout
        self.shown = "\n".join(shown)
        self._outputs = outputs
        self._language = session.language
        self._settings = session.host.settings
        self._snapshot = session.machine.snapshot()

    @cached_property
    def image(self) -> "Image | None":
        """The mosaic, the viewport or the Motif Lang program, as a Pillow image."""
        return self._language.image(self._machine())

    @cached_property
    def buckets(self) -> list[list[Any]] | None:
        """motif's buckets."""
        export = self._language.exports.get("buckets")
        return export(self._machine()) if export else None

    def _machine(self) -> Any:
        return self._language.copy(self._snapshot, Host(self._settings))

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
