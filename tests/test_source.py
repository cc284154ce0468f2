"""What a reader is promised of the source. `make lint` holds the imports to one way."""

import ast
from collections import Counter
from functools import cache
from pathlib import Path

ROOT = Path(__file__).parents[1]
MODULES = {
    ".".join(file.relative_to(root).with_suffix("").parts).removesuffix(".__init__"): file
    for root, pattern in ((ROOT / "kernels", "**/*.py"), (ROOT / "shared", "ipymotley/**/*.py"))
    for file in root.glob(pattern)
}
MAX_MODULES = 15


@cache
def tree(module):
    return ast.parse(MODULES[module].read_text("utf-8"))


def names_used_by(module):
    """Each name that it takes from another of our modules, with that module."""
    aliases = {}
    for node in ast.walk(tree(module)):
        if isinstance(node, ast.ImportFrom) and node.module in MODULES:
            for name in node.names:
                aliases[name.asname or name.name] = f"{node.module}.{name.name}"
                yield node.module, name.name
    for node in ast.walk(tree(module)):
        if isinstance(node, ast.Attribute) and aliases.get(getattr(node.value, "id", None)) in MODULES:
            yield aliases[node.value.id], node.attr


def test_every_module_says_what_it_is_for():
    assert len(MODULES) > 100
    assert [module for module in MODULES if not ast.get_docstring(tree(module))] == []


def test_no_folder_is_crowded():
    folders = Counter(file.parent for file in MODULES.values() if file.name != "__init__.py")
    assert [folder for folder, count in folders.items() if count > MAX_MODULES] == []


def test_every_function_and_class_that_another_folder_uses_has_a_docstring():
    used = {
        (owner, name)
        for module, file in MODULES.items()
        for owner, name in names_used_by(module)
        if MODULES[owner].parent != file.parent
    }
    bare = [
        f"{module}.{node.name}"
        for module in MODULES
        for node in tree(module).body
        if isinstance(node, ast.FunctionDef | ast.ClassDef)
        and (module, node.name) in used
        and not ast.get_docstring(node)
    ]
    assert bare == []
