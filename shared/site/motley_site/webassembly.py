"""Compiles the C modules of Pillow and regex for Pyodide, from their makers' sources.

Each becomes an emscripten "side module": a shared library that finds Python's functions, and zlib's, in
Pyodide itself when it is loaded. FreeType is compiled into the module of Pillow that draws text.
"""

import os
import re
import runpy
import shutil
import sys
import sysconfig
import tempfile
import zipfile
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from motley_site import debian
from motley_site.steps import PINS, cached, pip, run

COMPILED = ("pillow", "regex")
FLAGS = ["-O2", "-g0", "-fPIC", "-DNDEBUG", "-w"]

# The parts of FreeType that read and draw a TrueType font: each one's source, and the class it registers.
FREETYPE_MODULES = {
    "autofit/autofit": "FT_Module_Class, autofit_module_class",
    "truetype/truetype": "FT_Driver_ClassRec, tt_driver_class",
    "psnames/psnames": "FT_Module_Class, psnames_module_class",
    "sfnt/sfnt": "FT_Module_Class, sfnt_module_class",
    "smooth/smooth": "FT_Renderer_Class, ft_smooth_renderer_class",
    "raster/raster": "FT_Renderer_Class, ft_raster1_renderer_class",
}
FREETYPE_BASE = ("base", "bitmap", "debug", "glyph", "init", "mm", "stroke", "system")


def build(pyodide: Path, from_debian: Path) -> Path:
    """A folder with the compiled modules in `modules/`, laid out as packages, and FreeType's licence."""
    pins = [line for line in (PINS / "packages.txt").read_text().split() if line.split("==")[0] in COMPILED]
    freetype = next(from_debian.glob(debian.FREETYPE))
    inputs: list[str | Path] = [Path(__file__), PINS / "conda.txt", pyodide / "package.json", freetype, *pins]
    fill = partial(_fill, pyodide, freetype, pins)
    return cached("webassembly", inputs, "Compiling Pillow and regex to WebAssembly", fill)


def _fill(pyodide: Path, freetype_archive: Path, pins: list[str], folder: Path) -> None:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        as_source = ["--no-deps", "--no-build-isolation", "--no-binary", ",".join(COMPILED)]
        pip("download", *as_source, "--dest", scratch, *pins)
        for archive in [*scratch.glob("*.tar.gz"), freetype_archive]:
            shutil.unpack_archive(archive, scratch / "sources", filter="data")
        pillow, regex, freetype = (next(scratch.glob(f"sources/{n}-*")) for n in (*COMPILED, "freetype"))
        headers = _headers(pyodide, scratch)
        modules = folder / "modules"

        _compile(modules / "regex/_regex.so", regex.glob("src/*.c"), [f"-I{headers}"])

        flags = [f"-I{headers}", "-DHAVE_LIBZ", f'-DPILLOW_VERSION="{pillow.name.split("-")[1]}"']
        parts = ("_imaging", "decode", "encode", "map", "display", "outline", "path")
        core = [*(pillow / f"src/{part}.c" for part in parts), *pillow.glob("src/libImaging/*.c")]
        _compile(modules / "PIL/_imaging.so", core, flags)
        _compile(modules / "PIL/_imagingmath.so", [pillow / "src/_imagingmath.c"], flags)

        text = [pillow / "src/_imagingft.c", pillow / "src/libImaging/Mode.c", *_trim_freetype(freetype)]
        flags += [f"-I{freetype / 'include'}", "-DFT2_BUILD_LIBRARY", "-DFT_CONFIG_OPTION_SYSTEM_ZLIB"]
        _compile(modules / "PIL/_imagingft.so", text, [*flags, "-sSUPPORT_LONGJMP=emscripten"])
        shutil.copy(freetype / "docs" / "FTL.TXT", folder)


def _headers(pyodide: Path, scratch: Path) -> Path:
    """The headers of zlib and Python. `pyconfig.h` describes a machine, so it is rewritten for Pyodide's."""
    headers = scratch / "headers"
    shutil.copytree(sysconfig.get_path("include"), headers)
    for name in ("zlib.h", "zconf.h"):
        shutil.copy(Path(sys.prefix, "include", name), headers)
    with zipfile.ZipFile(pyodide / "python_stdlib.zip") as library:
        name = next(name for name in library.namelist() if name.startswith("_sysconfigdata"))
        facts = runpy.run_path(library.extract(name, scratch))["build_time_vars"]
    config = headers / "pyconfig.h"
    macros = dict.fromkeys(re.findall(r"#\s*(?:define|undef) (\w+)", config.read_text()))
    config.write_text("".join(f"#define {macro} {facts[macro]}\n" for macro in macros if facts.get(macro)))
    return headers


def _trim_freetype(freetype: Path) -> list[Path]:
    """Tell FreeType which of its modules it has, and give the sources to compile."""
    registry = "".join(f"FT_USE_MODULE({module})\n" for module in FREETYPE_MODULES.values())
    (freetype / "include/freetype/config/ftmodule.h").write_text(registry)
    parts = [*FREETYPE_MODULES, *(f"base/ft{part}" for part in FREETYPE_BASE), "gzip/ftgzip"]
    return [freetype / "src" / f"{part}.c" for part in parts]


def _compile(module: Path, sources: Iterable[Path], flags: Sequence[str]) -> None:
    # emcc is slow to start, so each core gets its whole share of the files in one call.
    files, cores = sorted(sources), os.cpu_count() or 1
    shares = [files[start::cores] for start in range(min(cores, len(files)))]
    module.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor(cores) as pool:
        objects = Path(name)
        list(pool.map(lambda share: run("emcc", *FLAGS, *flags, "-c", *share, folder=objects), shares))
        linking = ["-sSIDE_MODULE=2", "-sWASM_BIGINT", f"-sEXPORTED_FUNCTIONS=_PyInit_{module.stem}"]
        run("emcc", *FLAGS, *linking, *sorted(objects.glob("*.o")), "-o", module)
