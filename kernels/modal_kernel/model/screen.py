"""The picture in Thuesday's viewport, as a value that a snapshot can hold."""

from dataclasses import dataclass

BLACK = bytes(3)
FIRST_SIZE = 256


@dataclass(frozen=True)
class Screen:
    """A viewport at one moment. Rows that did not change are shared with the moment before."""

    width: int
    rows: tuple[bytes, ...]  # three bytes a pixel

    @classmethod
    def blank(cls, width: int = FIRST_SIZE, height: int = FIRST_SIZE) -> "Screen":
        """A black screen."""
        return cls(width, (BLACK * width,) * height)

    @property
    def is_untouched(self) -> bool:
        """Whether it is as it was when the kernel started."""
        return self == Screen.blank()


def carry_drawing(before: Screen, after: Screen, onto: Screen) -> Screen | None:
    """Paint the pixels that changed from `before` to `after` onto another screen.

    Returns None if the drawing was made for a viewport of another size.
    """
    if after == before:
        return onto
    sizes = [(screen.width, len(screen.rows)) for screen in (before, after, onto)]
    if onto == before or sizes[0] != sizes[1]:
        return after
    if sizes[2] != sizes[0]:
        return None
    rows, mixed = list(onto.rows), {}
    for y, three in enumerate(zip(before.rows, after.rows, onto.rows, strict=True)):
        if three[1] != three[0]:
            rows[y] = three[1]
            if three[2] != three[0]:  # both have changed this row
                mixed[y] = three
    for y, row in zip(mixed, _mix_rows(list(mixed.values()), onto.width), strict=True):
        rows[y] = row
    return Screen(onto.width, tuple(rows))


def _mix_rows(rows: list[tuple[bytes, bytes, bytes]], width: int) -> list[bytes]:
    """`carry_drawing` for single rows. Pillow does all of them at once, far faster than a loop could."""
    if not rows:
        return []
    from PIL import Image, ImageChops

    size = width, len(rows)
    before, after, onto = (Image.frombytes("RGB", size, b"".join(each)) for each in zip(*rows, strict=True))
    distance = ImageChops.difference(before, after).convert("L", (1, 1, 1, 0))
    onto.paste(after, mask=distance.point([0] + [255] * 255, "1"))
    data, length = onto.tobytes(), 3 * width
    return [data[start : start + length] for start in range(0, len(data), length)]
