"""What a real kernel does with the messages of our extension, and of the servers that run cells for it."""

import secrets
from contextlib import ExitStack
from functools import cache

import pytest
from jupyter_client.session import Session

from support.kernel import PATIENCE, Kernel, is_running
from support.samples import SAMPLES

pytestmark = pytest.mark.slow

FAILING = "%expect right\nwrong"


class Client:
    """Sends under a session id of its own. It waits for each answer, so every request comes late."""

    def __init__(self, kernel):
        self.kernel, self.session = kernel, Session()

    def send(self, kind, content, metadata=None, interrupt=None):
        message = self.session.msg(kind, content, metadata=metadata)
        self.kernel.client.shell_channel.send(message)
        return self.kernel.collect(message, interrupt=interrupt)

    def execute(self, code, metadata=None, stop_on_error=True, interrupt=None):
        """With the defaults, this is what jupyter-server-nbmodel 0.2.9 and -documents 0.3.3 send."""
        content = {"code": code, "silent": False, "store_history": True, "user_expressions": {}}
        content |= {"allow_stdin": False, "stop_on_error": stop_on_error}
        reply = self.send("execute_request", content, metadata, interrupt)
        reply.status = self.next_status()
        return reply

    def next_status(self):
        """Of this client's next reply. A slow start leaves others in the queue, from `wait_for_ready`."""
        while True:
            reply = self.kernel.client.get_shell_msg(timeout=PATIENCE)
            if reply["parent_header"]["session"] == self.session.session:
                return reply["content"]["status"]


class Tab(Client):
    """A notebook with our extension. Cells' ids are their positions, so every notebook has the same ones."""

    def __init__(self, kernel, cells, notebook=None, above=()):
        super().__init__(kernel)
        self.cells = [kernel.head + cell for cell in cells]
        self.notebook = notebook or secrets.token_hex(4)
        self.open(above)

    def open(self, above=()):
        self.comm = secrets.token_hex(4)
        texts = {str(index): text for index, text in enumerate(self.cells)}
        data = {"notebook": self.notebook, "above": list(above), "order": list(texts), "texts": texts}
        content = {"comm_id": self.comm, "target_name": "ipymotley.page", "data": data}
        self.above = self.send("comm_open", content).of("comm_msg")[0]["data"]["above"]

    def close(self):
        self.send("comm_close", {"comm_id": self.comm, "data": {}})

    def say(self, **data):
        return self.send("comm_msg", {"comm_id": self.comm, "data": data})

    def marks(self):
        return self.say(marks=True).of("comm_msg")[0]["data"]

    def edit(self, index, cell):
        self.cells[index] = self.kernel.head + cell
        self.say(texts={str(index): self.cells[index]})

    def run(self, index, **options):
        return self.execute(self.cells[index], {"cellId": str(index)}, **options)

    def announce(self, *indexes, stop_on_error=True):
        """Gives the ids by which the requests can be withdrawn."""
        ids = [secrets.token_hex(4) for _ in indexes]
        for id, index in zip(ids, indexes, strict=True):
            self.say(expect={"id": id, "cell": str(index), "stop_on_error": stop_on_error})
        return ids


@pytest.fixture(scope="module")
def started(tmp_path_factory):
    def start(name):
        kernel = stack.enter_context(Kernel(name, tmp_path_factory.mktemp(name)))
        kernel.head = "%%modal\n" if name == "python3" else ""
        if kernel.head:
            assert kernel.run("%load_ext ipymotley").status == "ok"
        return kernel

    with ExitStack() as stack:
        yield cache(start)


@pytest.fixture(params=["modal", "python3"])
def kernel(request, started):
    return started(request.param)


@pytest.fixture
def open_tab(kernel):
    """The tabs are closed afterwards, which puts their rules out of the next test's sight."""
    tabs = []

    def open_one(*arguments, **options):
        tabs.append(Tab(kernel, *arguments, **options))
        return tabs[-1]

    yield open_one
    for tab in tabs:
        tab.close()


@pytest.mark.parametrize(
    ("failing", "interrupt"),
    [
        (FAILING, None),
        (f"%limit 10\n{SAMPLES['modal'].endless}", None),
        (f"%limit off\n{SAMPLES['modal'].endless}", is_running),
    ],
    ids=["error", "limit", "interrupt"],
)
def test_no_cell_runs_between_a_failure_and_the_tab_seeing_it(open_tab, failing, interrupt):
    tab = open_tab([failing, "x", "y"])
    assert tab.run(0, interrupt=interrupt).status == "error"
    late = [tab.run(1), tab.run(2)]
    assert [(reply.status, reply.of("execute_input")) for reply in late] == [("aborted", [])] * 2
    tab.say(resume=True)
    assert tab.run(2).result == "y"


def test_a_cell_that_is_run_after_seeing_the_error_is_not_aborted_however_soon(kernel, open_tab):
    tab = open_tab([f"%limit 200000\n{SAMPLES['modal'].endless}", "x"])
    messages = [
        tab.session.msg("execute_request", {"code": tab.cells[0]}, metadata={"cellId": "0"}),
        tab.session.msg("comm_msg", {"comm_id": tab.comm, "data": {"resume": True}}),
        tab.session.msg("execute_request", {"code": tab.cells[1]}, metadata={"cellId": "1"}),
    ]
    for message in messages:
        kernel.client.shell_channel.send(message)
    assert [tab.next_status(), tab.next_status()] == ["error", "ok"]


def test_a_failure_stops_only_its_own_tab_and_only_if_asked_to(kernel, open_tab):
    tab, other, console = open_tab([FAILING, "x"]), open_tab(["y"]), Client(kernel)
    assert [tab.run(0, stop_on_error=False).status, tab.run(1).status] == ["error", "ok"]
    assert tab.run(0).status == "error"
    assert [other.run(0).result, console.execute(tab.cells[1]).result] == ["y", "x"]
    tab.open()  # as after `%reload_ext`, in the middle of a Run All
    assert tab.run(1).status == "aborted"
    tab.marks()
    assert tab.run(1).status == "ok"


def test_the_servers_requests_run_on_the_page(kernel, open_tab):
    above, tab, server = open_tab(["<> a b"]), open_tab(["x a", "<> x y", "x a"]), Client(kernel)
    above.announce(0)
    server.execute(above.cells[0])
    for word in "yz":
        tab.edit(1, f"<> x {word}")
        tab.announce(0, 1, 2)
        assert tab.marks()["run"] == [], "Run Stale Cells would queue them again"
        assert [server.execute(cell).result for cell in tab.cells] == ["x b", "", f"{word} b"]
        assert tab.marks()["stale"] == above.marks()["stale"] == {}


def test_the_server_may_skip_a_cell_or_send_its_later_text(kernel, open_tab):
    tab, server = open_tab(["x", "<> x y", "x"]), Client(kernel)
    tab.announce(0, 1, 2)
    tab.edit(1, "<> x z")
    assert [server.execute(cell).result for cell in tab.cells[1:]] == ["", "z"]
    assert tab.marks()["stale"] == {"0": "not run"}


def test_a_request_that_a_reloaded_tab_announced_does_not_take_the_place_of_a_new_one(kernel, open_tab):
    old, server = open_tab(["<> a old", "a"]), Client(kernel)
    old.run(0)
    old.announce(1)
    new = open_tab(["<> a new", "a"], notebook=old.notebook)
    new.announce(0, 1)
    assert [server.execute(cell).result for cell in new.cells] == ["", "new"]
    new.edit(1, "a a")
    assert new.marks()["run"] == ["1"]


def test_the_servers_requests_stop_at_an_error(kernel, open_tab):
    tab, server = open_tab([FAILING, "x", "y", "z"]), Client(kernel)
    tab.announce(0, stop_on_error=False)
    tab.announce(1)
    assert [server.execute(cell).status for cell in tab.cells[:2]] == ["error", "ok"]

    tab.announce(0, 1)
    assert server.execute(tab.cells[0]).status == "error"
    _, dropped = tab.announce(2, 3)
    tab.say(resume=True)
    tab.say(withdraw=dropped)
    tab.announce(3, 1)
    statuses = [server.execute(tab.cells[index]).status for index in (1, 2, 3, 1)]
    assert statuses == ["aborted", "aborted", "ok", "ok"]


def test_a_restarted_kernel_learns_the_order_from_the_second_notebook(open_tab):
    second = open_tab(["<> x second", "a"], above=["first"])
    first = open_tab(["<> a first", "x"], notebook="first")
    assert second.above[-1] == "first"
    for tab in (first, second):
        tab.run(0)
    assert [first.run(1).result, second.run(1).result] == ["x", "first"]


def test_a_closed_notebook_counts_for_nothing_until_it_is_opened_again(kernel, open_tab):
    first, second = open_tab(["<> a first", "a x"]), open_tab(["<> x second", "a"])
    for tab in (first, second):
        tab.run(0)
    first.close()
    first.open()  # a reload loses nothing
    assert [first.run(1).result, second.run(1).result] == ["first x", "first"]

    first.close()
    assert [second.run(1).result, Client(kernel).execute(first.cells[1]).result] == ["a", "a second"]
    first.open()
    assert first.marks()["stale"] == {}
    assert first.run(1).result == "first x", "it is still the first"


def test_a_closed_notebook_is_kept_for_its_queued_cells_and_for_a_lone_console(kernel, open_tab):
    first, second, other = open_tab(["<> a first", "a"]), open_tab(["a"]), Client(kernel)
    first.run(0)
    first.announce(1)
    first.close()
    assert [second.run(0).result, other.execute(first.cells[1]).result] == ["a", "first"]
    second.close()
    assert other.execute(first.cells[1]).result == "first"


def test_one_tab_can_report_that_another_has_closed(open_tab):
    first, second = open_tab(["<> a first"]), open_tab(["a"])
    first.run(0)
    reloaded = open_tab(["<> a first"], notebook=first.notebook)
    second.say(closed=first.session.session)
    assert second.run(0).result == "first", "the news came after the reload"
    second.say(closed=reloaded.session.session)
    assert second.run(0).result == "a"
