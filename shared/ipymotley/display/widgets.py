"""What the live widgets share. anywidget is slow to import, so import this module late."""

from dataclasses import replace
from importlib.resources import files

from anywidget import AnyWidget

from ipymotley.output import Output


def static(name: str, package: str) -> str:
    """A script or a style sheet from a package's `static` folder."""
    return (files(package) / "static" / name).read_text("utf-8")


# The frame, the bar and its controls. A widget's `_css` starts with this.
CONTROLS = static("controls.css", "ipymotley.display")


class Widget(AnyWidget):
    def over(self, fallback: Output) -> Output:
        """This widget as an output. A front end that has no widgets shows the fallback."""
        return replace(fallback, widget=self.model_id)

    def close(self) -> None:
        if self.comm:
            self.layout.close()  # a widget of its own, which would otherwise stay for good
        super().close()
