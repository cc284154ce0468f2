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
