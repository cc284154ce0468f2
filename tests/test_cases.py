"""The conformance cases in `cases/`, on real kernels. `cases/README.md` describes their form."""

import base64
import json
import re
from pathlib import Path

import pytest

from support.kernel import is_running
from support.pictures import pixels_that_differ

pytestmark = pytest.mark.slow

FILES = sorted((Path(__file__).parent / "cases").glob("*.jsonl"))
CASES = [json.loads(line) for file in FILES for line in file.read_text("utf-8").split("\n") if line]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_case(case, kernels):
    kernel = kernels(case["kernel"])
    for name, data in case.get("files", {}).items():
        (kernel.folder / name).write_bytes(base64.b64decode(data))
    kernel.run("%reset")
    for cell in case["cells"]:
        options = {key: cell[key] for key in ("id", "deleted", "answers") if key in cell}
        reply = kernel.run(cell["code"], interrupt=is_running if "interrupt" in cell else None, **options)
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
