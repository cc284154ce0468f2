"""The build's command line."""

import argparse
from pathlib import Path

from motley_site.steps import BuildError


def parse() -> tuple[Path, Path | None]:
    """The folder to write, and the folder of notebooks if it is not the course."""
    parser = argparse.ArgumentParser(prog="motley_site", description="Build Motley's static site.")
    parser.add_argument("output", type=Path, help="the folder to write")
    parser.add_argument("--notebooks", help="a folder to publish in place of the course")
    arguments = parser.parse_args()
    output = arguments.output.resolve()
    if output.exists() and not _is_replaceable(output):
        raise BuildError(f"{output} is neither empty nor an earlier build, so it is left as it is.")
    if arguments.notebooks is None:
        return output, None
    notebooks = Path(arguments.notebooks).expanduser().resolve()
    if not notebooks.is_dir():
        raise BuildError(f"There is no folder {notebooks}.")
    if output.is_relative_to(notebooks) or notebooks.is_relative_to(output):
        raise BuildError(f"The site replaces {output}, so the notebooks need a folder apart from that.")
    if not any(notebooks.rglob("*.ipynb")):
        raise BuildError(f"There is no notebook in {notebooks}.")
    return output, notebooks


def _is_replaceable(folder: Path) -> bool:
    return folder.is_dir() and ((folder / "motley-service-worker.js").exists() or not any(folder.iterdir()))
