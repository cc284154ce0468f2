"""docs/teaching.md, followed from its exercise to its table of marks."""

import os
import re
import shlex

import pytest

from support.lessons import COURSE
from support.teaching import answering, edit, motley, write

ANSWERS = {
    "ada": "<> (twice ?y) (?y ?y)",
    "bob": "<> (twice a) (a a) <> (twice (b c)) ((b c) (b c))",
    "cy": "???",
}


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="the page's paths have forward slashes")
def test_the_commands_print_what_the_page_says():
    page = (COURSE.parent / "docs/teaching.md").read_text("utf-8")
    task, cell = (re.search(f"```{kind}\n(.*?)\n```", page, re.DOTALL)[1] for kind in ("markdown", "modal"))
    handing_out, marking = re.findall(r"```console\n\$ motley ([^\n]*)\n(.*?)```", page, re.DOTALL)
    write("week1.ipynb", "modal", (task,), cell)
    assert motley(*shlex.split(handing_out[0])) == (0, "", handing_out[1])
    for name, answer in ANSWERS.items():
        edit("handout/week1.ipynb", f"handed-in/{name}.ipynb", answering(answer))
    assert motley(*shlex.split(marking[0])) == (1, marking[1], "")
