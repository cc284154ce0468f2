"""What a cell showed, in the form that a notebook keeps and that a page of the manual quotes."""

import re

from nbformat.v4 import output_from_msg

_PROGRESS = re.compile(r"Running: [\d,]+ steps?")
_DURATION = re.compile(r"(?<= in )[\d.]+ m?s\b")


def outputs_of(reply):
    """A reply as a notebook's outputs: streams joined, updates applied, and no line of progress."""
    outputs, displays = [], {}
    for message in reply.messages:
        kind, body = message["msg_type"], message["content"]
        display_id = body.get("transient", {}).get("display_id")
        if kind == "update_display_data":
            if display_id in displays:
                displays[display_id].update(data=body["data"], metadata=body["metadata"])
        elif kind == "stream" and outputs and outputs[-1].get("name") == body["name"]:
            outputs[-1].text += body["text"]
        elif kind in ("stream", "display_data", "execute_result", "error"):
            output = output_from_msg(message)
            if not (display_id and _PROGRESS.fullmatch(_text(output))):
                outputs.append(output)
                displays[display_id] = output
    return outputs


def text_of(outputs):
    """The outputs as a console shows them, each from a line of its own."""
    return comparable("\n".join(_text(output).removesuffix("\n") for output in outputs))


def comparable(text):
    """Without what a page cannot show or a run cannot repeat: spaces at line ends, times, a file's size."""
    text = _DURATION.sub("some time", "\n".join(line.rstrip() for line in text.split("\n"))).rstrip("\n")
    return re.sub(r"(?m)^(Saved .*) \([\d,]+ bytes?\)\.$", r"\1.", text)


def _text(output):
    if output.output_type == "error":
        # IPython colours its tracebacks.
        return re.sub(r"\x1b\[[\d;]*m", "", "\n".join(output.traceback))
    return output.text if output.output_type == "stream" else output.data.get("text/plain", "")
