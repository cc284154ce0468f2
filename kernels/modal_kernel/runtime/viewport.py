"""Drawing on Thuesday's viewport. Every shape is clipped first, so the viewport's size bounds its cost."""

from math import isqrt

from modal_kernel.model.screen import Screen


class Viewport:
    """A `Screen` that can be drawn on. A row is copied when it is first changed."""

    def __init__(self) -> None:
        self.drawn = False  # in the present cell
        self.restore(Screen.blank())

    def restore(self, screen: Screen) -> None:
        self._screen = screen
        self._changed: dict[int, bytearray] = {}
        self.width, self.height = screen.width, len(screen.rows)

    def snapshot(self) -> Screen:
        if self._changed:
            rows = list(self._screen.rows)
            for y, row in self._changed.items():
                if row != rows[y]:
                    rows[y] = bytes(row)
            self.restore(Screen(self.width, tuple(rows)))
        return self._screen

    def resize(self, width: int, height: int) -> None:
        self.restore(Screen.blank(width, height))

    def colour_at(self, x: int, y: int) -> int:
        if not (0 <= x < self.width and 0 <= y < self.height):
            return 0
        return int.from_bytes((self._changed.get(y) or self._screen.rows[y])[3 * x : 3 * x + 3])

    def pixel(self, x: int, y: int, colour: int) -> None:
        if 0 <= x < self.width and 0 <= y < self.height:
            (self._changed.get(y) or self._row(y))[3 * x : 3 * x + 3] = (colour & 0xFFFFFF).to_bytes(3)

    def line(self, x1: int, y1: int, x2: int, y2: int, colour: int) -> None:
        steep = abs(y2 - y1) > abs(x2 - x1)
        (start, across), (end, across_end) = sorted([(y1, x1), (y2, x2)] if steep else [(x1, y1), (x2, y2)])
        run, rise = end - start or 1, across_end - across
        for along in range(max(0, start), min(end + 1, self.height if steep else self.width)):
            nearest = across + (2 * (along - start) * rise + run) // (2 * run)
            self.pixel(*((nearest, along) if steep else (along, nearest)), colour)

    def fill_rect(self, x: int, y: int, width: int, height: int, colour: int) -> None:
        left, right = max(0, x), min(self.width, x + width)
        if left < right:
            stripe = (colour & 0xFFFFFF).to_bytes(3) * (right - left)
            for row in range(max(0, y), min(self.height, y + height)):
                (self._changed.get(row) or self._row(row))[3 * left : 3 * right] = stripe

    def rect(self, x: int, y: int, width: int, height: int, colour: int) -> None:
        if width > 0 and height > 0:
            for row in (y, y + height - 1):
                self.fill_rect(x, row, width, 1, colour)
            for column in (x, x + width - 1):
                self.fill_rect(column, y, 1, height, colour)

    def fill_circ(self, x: int, y: int, radius: int, colour: int) -> None:
        for row in range(max(0, y - radius), min(self.height, y + radius + 1)):
            reach = _reach(radius, row - y)
            self.fill_rect(x - reach, row, 2 * reach + 1, 1, colour)

    def circ(self, x: int, y: int, radius: int, colour: int) -> None:
        """The pixels of the filled circle that are on its edge."""
        for row in range(max(0, y - radius), min(self.height, y + radius + 1)):
            reach = _reach(radius, row - y)
            length = max(1, reach - _reach(radius, abs(row - y) + 1))
            self.fill_rect(x - reach, row, length, 1, colour)
            self.fill_rect(x + reach + 1 - length, row, length, 1, colour)

    def _row(self, y: int) -> bytearray:
        row = self._changed[y] = bytearray(self._screen.rows[y])
        return row


def _reach(radius: int, height: int) -> int:
    """How far a circle reaches sideways at this height, to the nearest pixel; -1 where it does not."""
    return isqrt(radius * radius + radius - height * height) if abs(height) <= radius else -1
