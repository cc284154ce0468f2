"""Each kernel against Jupyter's own protocol tests, and then input, interrupts and shutdown."""

import jupyter_kernel_test
import pytest

from support.kernel import PATIENCE, Kernel, is_running
from support.samples import READING, SAMPLES, STEPPING

pytestmark = pytest.mark.slow


class Protocol(jupyter_kernel_test.KernelTests):
    __test__ = False

    # No kernel pages, clears its output or writes to stderr.
    test_pager = test_clear_output = test_execute_stderr = None
    completion_samples = ({"text": "%res", "matches": ["%reset"]},)
    code_display_data = ({"code": "%help", "mime": "text/html"},)
    code_generate_error = "%run no-such-file"
    code_inspect_sample = "%reset"
    code_history_pattern = "%reset*"
    supported_history_operations = ("tail", "range", "search")

    def __init_subclass__(cls, name):
        samples = SAMPLES[name]
        cls.__test__ = True
        cls.kernel_name = cls.language_name = name
        cls.file_extension = f".{name}"
        cls.code_hello_world = samples.hello
        cls.code_execute_result = [{"code": f"%reset\n{samples.program}", "result": samples.result}]
        cls.complete_code_samples = ["%help", samples.program + "\n\n"]
        cls.incomplete_code_samples = [samples.unclosed]

    def flush_channels(self):
        """The original waits for a tenth of a second of silence, which is slow and proves nothing."""
        asked = self.kc.kernel_info()
        while self.kc.get_shell_msg(timeout=PATIENCE)["parent_header"]["msg_id"] != asked:
            pass
        while True:
            message = self.kc.get_iopub_msg(timeout=PATIENCE)
            if message["parent_header"].get("msg_id") == asked and _is_idle(message):
                return

    def execute_helper(self, code, **_):
        """As the original, but for its demand that each output arrive within a tenth of a second."""
        asked = self.kc.execute(code)
        reply = self.get_non_kernel_info_reply(timeout=PATIENCE)
        jupyter_kernel_test.validate_message(reply, "execute_reply", asked)
        messages = []
        while not (messages and _is_idle(messages[-1])):
            messages.append(self.kc.get_iopub_msg(timeout=PATIENCE))
            jupyter_kernel_test.validate_message(messages[-1], messages[-1]["msg_type"], asked)
        busy, echo, *outputs, _ = messages
        assert (busy["content"]["execution_state"], echo["content"]["code"]) == ("busy", code)
        return reply, outputs


def _is_idle(message):
    return message["content"].get("execution_state") == "idle"


class TestModal(Protocol, name="modal"):
    pass


class TestMosaic(Protocol, name="mosaic"):
    pass


class TestMorphene(Protocol, name="morphene"):
    pass


class TestMotifLang(Protocol, name="motiflang"):
    pass


class TestMotif(Protocol, name="motif"):
    test_execute_stdout = None  # motif cannot print


@pytest.fixture
def kernel(kernels, name):
    kernels(name).run("%reset")
    return kernels(name)


@pytest.fixture(params=["signal", "message"])
def interrupt_mode(request, kernel):
    kernel.manager.kernel_spec.interrupt_mode = request.param


@pytest.mark.parametrize("name", READING)
def test_input_is_asked_for_with_a_prompt(kernel, name):
    reply = kernel.run(SAMPLES[name].echo, answers=["k"])
    assert reply.of("input_request") == [{"prompt": "Input (%eof ends it): ", "password": False}]
    assert reply.stdout == "k"


@pytest.mark.parametrize("name", READING)
def test_a_front_end_that_cannot_ask_gives_the_end_of_input(kernel, name):
    unasked = kernel.run(SAMPLES[name].echo)
    kernel.run("%reset")
    ended = kernel.run(SAMPLES[name].echo, answers=["%eof"])
    assert (unasked.status, unasked.of("input_request")) == ("ok", [])
    assert unasked.text == ended.text


@pytest.mark.parametrize("name", STEPPING)
def test_an_interrupt_pauses_a_run(kernel, name, interrupt_mode):
    reply = kernel.run(f"%limit off\n{SAMPLES[name].endless}", interrupt=is_running)
    assert reply.status == "error"
    assert "Interrupted" in reply.error
    assert "Paused after 10 steps" in kernel.run("%steps 10\n%continue").text


@pytest.mark.parametrize("name", ["modal"])
def test_an_interrupt_counts_as_soon_as_the_kernel_is_busy(kernel, name, interrupt_mode):
    # A cell this long takes a while to reach the session.
    code = f"%limit off\n{SAMPLES[name].endless}" + " " * 20_000_000
    assert "Interrupted" in kernel.run(code, interrupt=lambda reply: reply.of("status")).error


@pytest.mark.parametrize("name", READING)
def test_an_interrupt_ends_the_wait_for_input(kernel, name, interrupt_mode):
    reply = kernel.run(SAMPLES[name].echo, answers=[], interrupt=lambda reply: reply.of("input_request"))
    assert "interrupted while waiting for input" in reply.error
    assert kernel.run("%continue", answers=["k"]).stdout == "k"


@pytest.mark.parametrize("name", ["motif"])
def test_an_interrupt_between_cells_does_nothing(kernel, name, interrupt_mode):
    kernel.manager.interrupt_kernel()
    if kernel.manager.kernel_spec.interrupt_mode == "message":
        kernel.client.control_channel.send(kernel.client.session.msg("kernel_info_request"))
        kernel.client.get_control_msg(timeout=PATIENCE)
    assert kernel.run(SAMPLES[name].program).result == SAMPLES[name].result


@pytest.mark.parametrize("name", ["modal"])
def test_a_silent_cell_runs_and_shows_nothing(kernel):
    asked = kernel.client.execute("<> a b  a", silent=True)
    assert not kernel.collect({"msg_id": asked}).bundles
    assert kernel.run("a").result == "b"


@pytest.mark.parametrize("name", ["modal"])
def test_a_silent_cell_is_not_in_the_history_and_each_expression_is_answered(kernel):
    expressions = {"good": "<> c d  quiet c", "bad": "("}
    reply = kernel.client.execute("<> quiet b", silent=True, user_expressions=expressions, reply=True)
    answers = reply["content"]["user_expressions"]
    assert (answers["good"]["data"], answers["bad"]["status"]) == ({"text/plain": "b d"}, "error")
    assert kernel.run("c").result == "c"
    history = kernel.client.history(hist_access_type="search", pattern="*quiet*", reply=True)
    assert history["content"]["history"] == []
    assert kernel.client.kernel_info(reply=True)["content"]["language_info"]["version"]


@pytest.mark.parametrize("name", SAMPLES)
def test_python_files_beside_the_notebook_are_never_imported(name, tmp_path):
    for module in ("random", "json", "PIL", "anywidget", "difflib", "ipymotley"):
        (tmp_path / f"{module}.py").write_text("raise SystemExit(1)")
    with Kernel(name, tmp_path) as kernel:
        watch = "%watch\n" if name in STEPPING else ""
        assert kernel.run(watch + SAMPLES[name].program).result == SAMPLES[name].result


def test_a_bug_keeps_its_traceback_in_the_log_and_out_of_the_cell(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(
        "from modal_kernel.language import Modal\nModal.state = lambda *_: [][0]"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with (tmp_path / "log").open("w") as log, Kernel("modal", tmp_path, stderr=log) as kernel:
        reply = kernel.run("%state")
        kernel.run("a")
    assert "Motley itself failed" in reply.error and "Traceback" not in reply.error + reply.text
    assert "Traceback" in (tmp_path / "log").read_text()


@pytest.mark.parametrize("name", SAMPLES)
def test_shutdown_ends_the_process_cleanly(kernel):
    """Last, since it uses up the kernels."""
    reply = kernel.client.shutdown(reply=True, timeout=PATIENCE)
    assert reply["content"] == {"status": "ok", "restart": False}
    assert kernel.manager.provisioner.process.wait(PATIENCE) == 0
