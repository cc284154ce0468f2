"""Fetches FreeType's source and the DejaVu fonts, which neither PyPI nor conda-forge has.

apt does it, from the system's own mirror. Its lists go in the cache, so this needs no root and changes
nothing on the system.
"""

import platform
import shutil
import tempfile
from pathlib import Path

from motley_site.steps import CACHE, BuildError, cached, run

FONTS = ("DejaVuSans.ttf", "DejaVuSansMono-Bold.ttf")
FREETYPE = "freetype*.tar.*"
BY_HAND = CACHE / "by-hand"  # where the files are put on a system that has no apt


def fetch() -> Path:
    """A folder that holds FreeType's source archive, the fonts, and their licence as `LICENSE`."""
    if any(BY_HAND.glob(FREETYPE)) and all((BY_HAND / name).exists() for name in (*FONTS, "LICENSE")):
        return BY_HAND
    return cached("debian", FONTS, "Fetching FreeType's source and the DejaVu fonts", _fill)


def _fill(folder: Path) -> None:
    if not shutil.which("apt-get"):
        wanted = f"FreeType's source archive, and {', '.join(FONTS)} and LICENSE from the DejaVu fonts"
        raise BuildError(f"This system has no apt to fetch them with, so put {wanted}, in {BY_HAND}.")
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        (scratch / "lists" / "partial").mkdir(parents=True)
        mirror = _mirror()
        (scratch / "sources.list").write_text(f"deb {mirror}\ndeb-src {mirror}\n")
        places = {"Etc::SourceList": "sources.list", "Etc::SourceParts": "none", "State::Lists": "lists"}
        options = [f"-oDir::{key}={scratch / place}" for key, place in places.items()]
        options += [f"-oDir::Cache={scratch}", "-oAcquire::Languages=none"]
        run("apt-get", *options, "update")
        run("apt-get", *options, "source", "--download-only", "freetype", folder=scratch)
        shutil.copy(next(scratch.glob("freetype_*.orig.tar.?z")), folder)
        # Newer releases keep the monospaced font in a package of its own.
        fonts = "?or(?exact-name(fonts-dejavu-core),?exact-name(fonts-dejavu-mono))"
        run("apt-get", *options, "download", fonts, folder=scratch)
        for package in scratch.glob("*.deb"):
            run("dpkg-deb", "--extract", package, scratch / "fonts")
        for font in FONTS:
            shutil.copy(next((scratch / "fonts").rglob(font)), folder)
        shutil.copy(scratch / "fonts/usr/share/doc/fonts-dejavu-core/copyright", folder / "LICENSE")


def _mirror() -> str:
    """The address, release and component of the system's main archive, as a source list spells them."""
    system = platform.freedesktop_os_release()
    release = system.get("UBUNTU_CODENAME") or system.get("VERSION_CODENAME")
    form = "$(REPO_URI) $(RELEASE) $(COMPONENT)"
    for line in run("apt-get", "indextargets", "--no-release-info", "--format", form).splitlines():
        if line.endswith(f" {release} main"):
            return line
    raise BuildError(f"apt has no source for `{release} main`, where FreeType and the DejaVu fonts are.")
