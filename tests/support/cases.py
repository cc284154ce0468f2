"""Reads the conformance cases, and checks one on any kind of kernel. `cases/README.md` gives their form."""

import base64
import json
import re
from pathlib import Path

import pytest

from support.kernel import is_running
from support.pictures import pixels_that_differ
from support.samples import SAMPLES
from support.sampling import sample

FILES = {
    file.stem: [json.loads(line) for line in file.read_text("utf-8").split("\n") if line]
    for file in sorted((Path(__file__).parents[1] / "cases").glob("*.jsonl"))
}
# The files of generated programs are named after a language, as `modal` and `modal-2026` are.
GENERATED = [case for name in FILES if name.partition("-")[0] in SAMPLES for case in FILES[name]]
WRITTEN = [case for name in FILES if name.partition("-")[0] not in SAMPLES for case in FILES[name]]


def uses(case, key):
    return any(key in cell for cell in case["cells"])


# Only a real kernel can be interrupted, so those cases are all in the sample.
_CHOSEN = [case for at, case in enumerate(WRITTEN) if at % 3 == 0 or uses(case, "interrupt")]
SAMPLED = [*sample(WRITTEN, _CHOSEN), *sample(GENERATED, GENERATED[::25])]


def each_case(cases):
    return pytest.mark.parametrize("case", cases, ids=lambda case: case["name"])


def check_case(case, kernel):
    """`kernel` has the `folder` and `run` of `support.kernel.Kernel`."""
    for name, data in case.get("files", {}).items():
        (kernel.folder / name).write_bytes(base64.b64decode(data))
    kernel.run("%reset")
    for cell in case["cells"]:
        options = {key: cell[key] for key in ("id", "deleted", "answers") if key in cell}
        if "interrupt" in cell:
            options["interrupt"] = is_running
        reply = kernel.run(cell["code"], **options)
        check_ending(cell, reply)
        check_text(cell, reply)
        check_rich_output(cell, reply)


def check_ending(cell, reply):
    assert reply.status == ("error" if "error" in cell else "ok"), reply.error
    if "error" in cell:
        assert re.search(re.escape(cell["error"]) + r"(?!\d)", reply.error, re.IGNORECASE), reply.error
        assert "^" in reply.error or not cell["error"].startswith("line ")
        assert "Internal error" not in reply.error


def check_text(cell, reply):
    if "stdout" in cell:
        assert reply.stdout == cell["stdout"]
    if "result" in cell:
        assert reply.result == cell["result"]
    if "json" in cell:
        assert json.loads(reply.result) == cell["json"]
    if "shows" in cell:
        assert re.search(".*".join(map(re.escape, cell["shows"])), reply.text, re.DOTALL), reply.text
    said = reply.text + reply.error
    assert [text for text in cell.get("says", ()) if text not in said] == [], said
    assert [text for text in cell.get("never", ()) if text in said] == [], said


def check_rich_output(cell, reply):
    html = "".join(bundle.get("text/html", "") for bundle in reply.bundles)
    assert set(cell.get("mime", ())) <= {mime for bundle in reply.bundles for mime in bundle}
    if "html" in cell:
        assert cell["html"] in html
    if "escapes" in cell:
        assert cell["escapes"] not in html
    if "bytes" in cell:
        outputs = [message["content"] for message in reply.messages if message["msg_type"] != "execute_input"]
        assert sum(len(json.dumps(content)) for content in outputs) <= cell["bytes"]
    if "picture" in cell:
        assert pixels_that_differ(reply, cell["picture"]) == []
