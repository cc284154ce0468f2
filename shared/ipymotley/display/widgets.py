"""The base class of the live widgets. anywidget is slow to import, so import this module late.

A widget needs its kernel. When that is gone, our editor extension shows the widget's last picture instead,
with a line on how to start it again. For that, a widget has to do three things:

    front.show(self.over(fallback), self.display_id)    to appear
    front.update(last, self.display_id)                 to end, before `self.close()`
    <canvas class="motley-picture">                     in its script, on each element that is the picture

The extension copies those elements when the kernel goes and whenever the notebook is saved. It copies a
canvas as an image, and any other element as HTML, of which only the inline styles will still apply.
"""

from dataclasses import dataclass, field
from importlib.resources import files
from typing import Any

from anywidget import AnyWidget

from ipymotley.front import new_display_id
from ipymotley.output import Output

# The mime type that our extension draws. Other front ends do not know it, and use the rest of the output.
LAST_PICTURE = "application/vnd.motley.widget+json"


def static(name: str, package: str) -> str:
    """A script or a style sheet from a package's `static` folder."""
    return (files(package) / "static" / name).read_text("utf-8")


# The frame, the bar and its controls. A widget's `_css` starts with this.
CONTROLS = static("controls.css", "ipymotley.display")


@dataclass(frozen=True)
class _WidgetOutput(Output):
    for_extension: dict[str, Any] = field(default_factory=dict)

    def bundle(self) -> dict[str, Any]:
        bundle = super().bundle()
        bundle["data"][LAST_PICTURE] = self.for_extension
        return bundle


class Widget(AnyWidget):
    """A widget whose output still makes sense when its kernel is gone."""

    advice = "Run this cell to start it again."

    def __init__(self, **traits: Any) -> None:
        super().__init__(**traits)
        self.display_id = new_display_id()
        self.copy_id = new_display_id()

    def over(self, fallback: Output, picture: Output | None = None) -> Output:
        """This widget as an output, to be shown with `display_id`.

        A front end that has no widgets shows the fallback. Give a `picture` too if the fallback says
        something that would be wrong in Notebook, such as that the widget needs Notebook.
        """
        first = (picture or fallback).bundle()["data"]
        extra = {"display_id": self.display_id, "picture": first, "advice": self.advice}
        return _WidgetOutput(fallback.text, fallback.html, fallback.picture, self.model_id, extra)

    def copy(self, picture: Output) -> Output:
        """A second output, to be shown and kept up to date with `copy_id`. Our extension hides it.

        Where the extension is missing, a reopened notebook has "model not found" in place of the widget,
        so this is the only picture that is left.
        """
        return _WidgetOutput(picture.text, picture.html, picture.picture, None, {"display_id": self.copy_id})

    def close(self) -> None:
        """Free the widget, in the kernel and on the page."""
        if self.comm:
            self.layout.close()  # a widget of its own, which would otherwise stay for good
        super().close()
