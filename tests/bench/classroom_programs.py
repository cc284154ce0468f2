"""The memory of a class: 30 kernels, six of each language, that have each run one of its lessons."""

import shutil
import tempfile
from contextlib import ExitStack
from pathlib import Path
from statistics import mean
from subprocess import DEVNULL

import psutil

from support import lessons
from support.kernel import Kernel
from support.samples import SAMPLES

EACH = 6
COURSE = Path(__file__).parents[2] / "notebooks"


def after_a_lesson(stack, name, student):
    """A kernel's process, still running."""
    folder = shutil.copytree(COURSE / name, Path(stack.enter_context(tempfile.TemporaryDirectory()), name))
    files = sorted(folder.glob("*.ipynb"))
    kernel = stack.enter_context(Kernel(name, folder, stderr=DEVNULL))
    for cell in lessons.read(files[student % len(files)]).cells:
        if cell.cell_type == "code":
            kernel.run(cell.source, id=cell.id)
    return psutil.Process(kernel.manager.provisioner.pid)


def measurements():
    with ExitStack() as stack:
        kernels = {name: [after_a_lesson(stack, name, n) for n in range(EACH)] for name in SAMPLES}
        memory = {name: [one.memory_full_info() for one in group] for name, group in kernels.items()}
    memory["all 30 kernels"] = [info for group in memory.values() for info in group]
    for name, group in memory.items():
        # Resident sizes count the libraries that the kernels share once for each. Only Linux divides them.
        share = mean(getattr(info, "pss", info.uss) for info in group) / 1e6
        resident = [info.rss / 1e6 for info in group]
        yield name, f"{share:.0f} MB each ({mean(resident):.0f} MB resident, at most {max(resident):.0f})"
