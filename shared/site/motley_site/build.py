"""The build from start to end. It runs in the toolchain's Python, whose bytecode is the same as Pyodide's."""

import json
import shutil
import tempfile
import zipfile
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from pathlib import Path
from typing import Any

from motley_site import archive, debian, jupyterlite, licences, packages, scripts, webassembly
from motley_site.arguments import parse
from motley_site.steps import SITE, errors_in_one_line, fingerprint


def build(site: Path, scratch: Path, notebooks: Path | None) -> None:
    motley = scratch / "motley"
    packages.install_motley(motley)
    with ThreadPoolExecutor() as pool:
        fetching_debian, fetching_packages = (
            pool.submit(debian.fetch),
            pool.submit(packages.dependencies, motley),
        )
        node_modules = scripts.node_modules()
        building_scripts = pool.submit(scripts.build, node_modules)
        pyodide, from_debian = node_modules / "pyodide", fetching_debian.result()
        compiled = webassembly.build(pyodide, from_debian)
        dependencies, built = fetching_packages.result(), building_scripts.result()

    print("Putting the site together...", flush=True)
    library = chain(
        archive.standard_library(pyodide),
        *map(archive.packages, (motley, dependencies, compiled / "modules", SITE / "kernel")),
        ((f"share/fonts/{font}", (from_debian / font).read_bytes()) for font in debian.FONTS),
    )
    kernel = scratch / "kernel"
    shutil.copytree(built / "lib" / "worker", kernel)
    shutil.copytree(motley / "share/jupyter/kernels", kernel / "specs")
    (kernel / "library.data").write_bytes(archive.pack(library))
    _copy_pyodide(pyodide, kernel)

    # The folder is named after its content, so that a browser never mixes the files of two versions.
    address = f"kernel/{fingerprint([kernel])}"
    extensions = [built / "built", *_lab_extensions(motley), *_lab_extensions(dependencies)]
    notebooks = notebooks or motley / "ipymotley" / "course"
    jupyterlite.build(site, scratch / "lite", notebooks, extensions, _describe(kernel, address))
    shutil.copytree(kernel, site / address)
    shutil.copy(built / "lib" / "service-worker.js", site / "motley-service-worker.js")
    (site / ".nojekyll").touch()  # or GitHub Pages may leave out the files whose names start with `_`
    licences.write(site, dependencies, pyodide, compiled, from_debian)


def _copy_pyodide(pyodide: Path, kernel: Path) -> None:
    for name in ("pyodide.asm.js", "pyodide.asm.wasm"):
        shutil.copy(pyodide / name, kernel)
    shutil.copy(pyodide / "pyodide.mjs", kernel / "pyodide.js")  # not every server knows the ending `.mjs`
    # Pyodide insists on these two files. They are empty, since `library.data` has all the modules.
    lock = json.loads((pyodide / "pyodide-lock.json").read_text("utf-8"))
    (kernel / "pyodide-lock.json").write_text(json.dumps({"info": lock["info"], "packages": {}}))
    zipfile.ZipFile(kernel / "python_stdlib.zip", "w").close()


def _lab_extensions(installed: Path) -> list[Path]:
    folder = installed / "share/jupyter/labextensions"
    return [file.parent for file in (*folder.glob("*/package.json"), *folder.glob("@*/*/package.json"))]


def _describe(kernel: Path, address: str) -> dict[str, Any]:
    """What the page needs to know to offer the kernels: `Config` in `extension/src/page/config.ts`."""
    specs = []
    for folder in sorted((kernel / "specs").iterdir()):
        logos = {logo.stem: f"specs/{folder.name}/{logo.name}" for logo in sorted(folder.glob("logo-*"))}
        spec = json.loads((folder / "kernel.json").read_text("utf-8"))
        specs.append({**spec, "name": folder.name, "resources": logos})
    size = sum((kernel / name).stat().st_size for name in ("pyodide.asm.wasm", "library.data"))
    return {"folder": address, "bytes": size, "specs": specs}


def main() -> None:
    output, notebooks = parse()
    with tempfile.TemporaryDirectory() as name:
        site = Path(name, "site")
        build(site, Path(name), notebooks)
        shutil.rmtree(output, ignore_errors=True)  # only now, so that a failed build leaves the last one
        shutil.move(site, output)
    print(f"The site is in {output}.")


if __name__ == "__main__":
    with errors_in_one_line():
        main()
