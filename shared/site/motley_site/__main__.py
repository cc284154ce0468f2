"""`make site`: gets the build's tools, and runs the rest of the build with the Python among them."""

import os
import sys

from motley_site import toolchain
from motley_site.arguments import parse
from motley_site.steps import SITE, errors_in_one_line

with errors_in_one_line():
    parse()  # a mistyped folder is reported before any download
    tools = toolchain.install()
python = str(tools / "bin" / "python")
environment = toolchain.environment(tools) | {"PYTHONPATH": str(SITE)}
sys.stdout.flush()
os.execve(python, [python, "-m", "motley_site.build", *sys.argv[1:]], environment)
