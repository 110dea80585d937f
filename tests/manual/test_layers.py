"""Imports run one way, in the order that docs/architecture.md lists the layers."""

import ast
import re

from scripts.manual.examples import DOCS, ROOT

PACKAGE = ROOT / "pkreport"
WRITERS = {"charts", "quarto", "documents", "site"}
COMPUTING = {"reading", "expr", "stats", "trial", "analysis", "derivations", "layout", "kinds"}


def layers():
    page = (DOCS / "architecture.md").read_text("utf-8")
    rows = re.findall(r"^\| (\d+) \| (.+?) \|", page, re.M)
    return {name: int(place) for place, names in rows for name in re.findall(r"`(\w+)", names)}


def imports():
    """Each importing file and imported module, also inside functions and for type checking."""
    for path in sorted(PACKAGE.rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                assert not getattr(node, "level", 0), f"{path.name} has a relative import"
                start = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                for alias in node.names:
                    if (start + alias.name).startswith("pkreport."):
                        file = path.relative_to(PACKAGE).with_suffix("").parts
                        yield file, tuple((start + alias.name).split(".")[1:])


IMPORTS = [(file, module) for file, module in imports() if not file[0].startswith("__")]


def test_every_package_has_its_layer():
    names = {path.relative_to(PACKAGE).with_suffix("").parts[0] for path in PACKAGE.rglob("*.py")}
    assert names - {"__init__", "__main__"} == layers().keys()


def test_a_package_imports_only_earlier_layers():
    place = layers() | {"__version__": 0}
    between = [(file, module) for file, module in IMPORTS if file[0] != module[0]]
    assert between
    assert [pair for pair in between if place[pair[1][0]] >= place[pair[0][0]]] == []


def test_writers_compute_nothing_and_kinds_write_nothing():
    pairs = {(file[0], module[0]) for file, module in IMPORTS}
    assert [(a, b) for a, b in pairs if {a, b} & WRITERS and {a, b} & COMPUTING] == []


def test_nothing_imports_a_kind_by_its_name():
    kinds = {("kinds", path.stem) for path in (PACKAGE / "kinds").glob("*.py")}
    assert [(file, module) for file, module in IMPORTS if module[:2] in kinds] == []
