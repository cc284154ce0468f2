"""Something to show, in every form that a front might want."""

import base64
from dataclasses import dataclass
from typing import Any

from markupsafe import Markup

WIDGET = "application/vnd.jupyter.widget-view+json"


@dataclass(frozen=True)
class Picture:
    """An image file's bytes, with a description for those who cannot see it."""

    data: bytes
    alt: str
    mime: str = "image/png"

    @property
    def base64(self) -> str:
        return base64.b64encode(self.data).decode()


@dataclass(frozen=True)
class Output:
    """One output of a cell. A front shows the richest form that it can."""

    text: str  # always useful alone: a console sees nothing else
    html: Markup | None = None
    picture: Picture | None = None
    widget: str | None = None  # a widget's model id

    def bundle(self) -> dict[str, Any]:
        """The `data` and `metadata` of a Jupyter display message."""
        data: dict[str, Any] = {"text/plain": self.text}
        metadata: dict[str, Any] = {}
        if self.html is not None:
            # Without these classes, MathJax would typeset whatever stands between two dollar signs.
            data["text/html"] = f'<div class="motley mathjax_ignore tex2jax_ignore">{self.html}</div>'
        if self.picture:
            data[self.picture.mime] = self.picture.base64
            metadata[self.picture.mime] = {"alt": self.picture.alt}
        if self.widget:
            data[WIDGET] = {"model_id": self.widget, "version_major": 2, "version_minor": 0}
        return {"data": data, "metadata": metadata}
