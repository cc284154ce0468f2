"""Delays what a page sends to its kernel, so that a test decides who wins a race."""

from contextlib import contextmanager

HOLD = """words => {
    const { send } = WebSocket.prototype;
    window.held = [];
    WebSocket.prototype.send = function (data) {
        const text = typeof data === 'string' ? data : new TextDecoder().decode(data);
        const waits = held.some(([socket]) => socket === this) || words.every(word => text.includes(word));
        if (this.url.includes('/api/kernels/') && waits) held.push([this, data]);
        else send.call(this, data);
    };
    window.release = () => {
        WebSocket.prototype.send = send;
        for (const [socket, data] of held) socket.send(data);
    };
}"""


@contextmanager
def messages_held(author, *words):
    """From a connection's first message that has all these words, its messages wait until the block ends."""
    author.page.evaluate(HOLD, list(words))
    try:
        yield
    finally:
        author.page.evaluate("release()")
