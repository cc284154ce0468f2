"""`%watch` in a real kernel, and an interrupt."""

import re

import pytest

from support.kernel import Kernel, is_running
from support.watching import Watcher


@pytest.fixture(scope="module")
def kernel(tmp_path_factory):
    with Kernel("morphene", tmp_path_factory.mktemp("morphene")) as kernel:
        yield kernel


def text_of(html):
    return " ".join(re.sub("<[^>]*>", " ", html).split())


@pytest.mark.slow
def test_watch_goes_both_ways_and_leaves_the_kernel_alone(kernel):
    kernel.run("%reset\n%prelude\n⿲a⿶⿳")
    watcher = Watcher(kernel, '%watch\n%input "b"\np→⇇←⿶⿳⿱p⿱p')
    assert watcher.reply.stdout == "ba"
    rules = {label: key for key, label in watcher.state["rules"]}
    assert watcher.until(rules['"p" → "⇇"'], 0) == 8
    assert watcher.until(rules["⿱ pop"], 8) == 9
    assert "Prints a" in text_of(watcher.go(10))
    before, after = text_of(watcher.go(6)).split("After")
    assert "$collect b first empty ▸ second a running" in before
    assert "$collect empty first empty ▸ second a b running" in after
    assert kernel.run("⿱⇇").stdout == ""


@pytest.mark.slow
def test_step_over_and_out_follow_the_calls(kernel):
    kernel.run('%reset\n%prelude\n"x⇇"⿶p⇉⿵ "py⇇"⿶q⇉⿵')
    watcher = Watcher(kernel, "%watch\nqz")  # `q` takes steps 1 to 10, and `p` steps 3 to 7
    assert [watcher.leave(step, 0) for step in (1, 3, 4)] == [11, 8, 5]
    assert [watcher.leave(step, 1) for step in (4, 8)] == [8, 11]


def test_an_interrupted_loop_keeps_its_state(kernel):
    kernel.run('%reset\n%prelude\nk⿶⿳ "*⿷"⿶*⇉⿵')
    assert kernel.run("%limit off\n*", interrupt=is_running).error.startswith("Interrupted")
    reply = kernel.run("⿱⇇")
    assert reply.stdout == "k"
    assert "running   root\n" in reply.result
