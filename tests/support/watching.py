"""Plays the page's part for a `%watch` widget in a real kernel."""

from ipymotley.output import WIDGET


class Watcher:
    def __init__(self, kernel, code, **options):
        self.kernel = kernel
        self.reply = kernel.run(code, **options)
        (self.bundle,) = [bundle for bundle in self.reply.bundles if WIDGET in bundle]
        self.id = self.bundle[WIDGET]["model_id"]
        (self.state,) = [
            body["data"]["state"] for body in self.reply.of("comm_open") if body["comm_id"] == self.id
        ]
        self.steps = self.state["steps"]
        self.heard = []  # every message that a request has caused

    def ask(self, **request):
        content = {"comm_id": self.id, "data": {"method": "custom", "content": request}}
        message = self.kernel.client.session.msg("comm_msg", content)
        self.kernel.client.shell_channel.send(message)
        reply = self.kernel.collect(message)
        self.heard += reply.messages
        for body in reply.of("comm_msg"):
            self.state |= body["data"]["state"]
        return self.state["answer"]

    def go(self, step):
        """The HTML of this step."""
        while not self.ask(go=step)["done"]:
            pass
        return self.state["scene"]["html"]

    def until(self, rule, after):
        """The next step at which the rule fires, if there is one."""
        while not (answer := self.ask(until=rule, after=after))["done"]:
            after = answer["reached"]
        return answer["reached"] if answer["found"] else None

    def leave(self, step, levels):
        """The step that stepping over (0 levels) or out (1) leads to."""
        after = step
        while not (answer := self.ask(leave=step, levels=levels, after=after))["done"]:
            after = answer["reached"]
        return answer["reached"]

    @property
    def is_open(self):
        return self.id in self.kernel.client.comm_info(reply=True)["content"]["comms"]
