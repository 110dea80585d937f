"""Read documents back with programs that had no part in writing them."""

import shutil
import subprocess
from dataclasses import dataclass

from lxml import etree


@dataclass
class Word:
    text: str
    left: float
    top: float
    right: float
    bottom: float


@dataclass
class PrintedPage:
    width: float
    height: float
    words: list
    text: str
    """In the order written, with single spaces."""

    def holds(self, text):
        """Whether `text` is on the page, wherever its lines break."""
        return "".join(text.split()) in self.text.replace(" ", "")

    def word(self, text):
        return next(word for word in self.words if word.text == text)


def run(program, *arguments):
    found = shutil.which(program)
    assert found, f"{program} is needed: install LibreOffice Writer and poppler-utils"
    return subprocess.run([found, *map(str, arguments)], check=True, capture_output=True).stdout


def convert(files, folder):
    """Have LibreOffice turn `files` into PDFs in `folder`."""
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    run("soffice", profile, "--headless", "--convert-to", "pdf", "--outdir", folder, *files)
    return folder


def read_pdf(path):
    texts = run("pdftotext", "-raw", path, "-").decode("utf-8").split("\f")
    tree = etree.fromstring(run("pdftotext", "-bbox", path, "-"))
    sides = ("xMin", "yMin", "xMax", "yMax")
    return [
        PrintedPage(
            float(page.get("width")),
            float(page.get("height")),
            [Word(word.text, *(float(word.get(side)) for side in sides)) for word in page],
            " ".join(text.replace("\u2060", "").split()),
        )
        for page, text in zip(tree.iter("{*}page"), texts, strict=False)
    ]


def text_sizes(path):
    """Each run of text in a PDF, with its size in points as printed."""
    xml = run("pdftohtml", "-xml", "-stdout", "-i", "-q", "-noroundcoord", "-zoom", "3", path)
    tree = etree.fromstring(xml)
    sizes = {font.get("id"): float(font.get("size")) / 3 for font in tree.iter("fontspec")}
    runs = (("".join(text.itertext()), sizes[text.get("font")]) for text in tree.iter("text"))
    return [(text, size) for text, size in runs if text.strip()]
