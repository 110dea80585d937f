"""Imports run one way, in the order that docs/architecture.md lists the layers."""

import ast
import re
from collections import defaultdict
from graphlib import TopologicalSorter

from pyarrow.parquet import read_schema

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
    kinds = {("kinds", path.stem) for path in (PACKAGE / "kinds").iterdir()}
    strangers = [(file, module) for file, module in IMPORTS if file[:2] != module[:2]]
    assert [(file, module) for file, module in strangers if module[:2] in kinds] == []


def test_no_modules_import_each_other_in_a_circle():
    """A package's `__init__` counts only where something is taken from that file itself."""
    files = {path.relative_to(PACKAGE).with_suffix("").parts for path in PACKAGE.rglob("*.py")}
    graph = defaultdict(set)
    for file, module in IMPORTS:
        places = (module, (*module, "__init__"), module[:-1], (*module[:-1], "__init__"))
        graph[file].add(next(place for place in places if place in files))
    assert len(list(TopologicalSorter(graph).static_order())) > 200


def bare_words(path):
    """Words in capitals from the file's strings, but not from sentences, which have blanks."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and " " not in node.value:
            yield from re.findall(r"\b[A-Z][A-Z0-9]{2,}\b", node.value)


def test_no_kind_or_writer_looks_up_a_cdisc_column_by_name():
    names = {
        name for path in ROOT.glob("data/*/adam/*.parquet") for name in read_schema(path).names
    }
    names |= {*bare_words(PACKAGE / "trial/standard.py"), "FRLT", "RRLT"}
    names -= {"ADSL", "ADPC", "LLOQ"}  # Datasets, and an abbreviation that footnotes spell out.
    assert {"USUBJID", "AVAL", "TRTA", "AESER", "ANRHI"} <= names
    found = {
        (path.relative_to(PACKAGE).as_posix(), word)
        for package in ("kinds", "layout", *WRITERS)
        for path in (PACKAGE / package).rglob("*.py")
        for word in bare_words(path)
        if word in names
    }
    assert sorted(found - {("documents/fonts.py", "BASE")}) == []  # There, a table of a font.
