"""All that can be read from a build, with every container opened."""

import re
import zipfile

import pandas as pd

from tests.documents.reading import run


def readable(out):
    """The text of each file, by its path, which is part of that text."""
    found = {}
    for path in sorted(path for path in out.rglob("*") if path.is_file()):
        name = path.relative_to(out).as_posix()
        found[name] = f"{name}\n" + b"\n".join(_contents(path)).decode("utf-8", "replace")
    return found


def holding(out, pattern):
    """The files in which the pattern occurs, each with the text around it."""
    search = re.compile(pattern, re.IGNORECASE).search
    return {
        name: text[max(found.start() - 60, 0) : found.end() + 60]
        for name, text in readable(out).items()
        if (found := search(text))
    }


def _contents(path):
    if path.suffix in (".docx", ".pptx"):
        with zipfile.ZipFile(path) as package:
            return [package.read(name) for name in package.namelist() if ".png" not in name]
    if path.suffix == ".pdf":
        return [
            run("pdftotext", "-raw", path, "-"),
            run("pdftohtml", "-xml", "-stdout", "-i", path),
        ]
    if path.suffix == ".parquet":
        return [pd.read_parquet(path).to_csv().encode()]
    if path.suffix in (".png", ".gif", ".woff2"):
        return []
    # Long runs of hexadecimal or base 64 are pictures and fonts, and may spell anything by chance.
    return [re.sub(rb"[A-Za-z0-9+/]{64,}", b"", path.read_bytes())]
