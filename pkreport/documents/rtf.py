"""One RTF file for each output."""

from __future__ import annotations

import struct

from pkreport.documents.page import Pages
from pkreport.documents.running import running_lines
from pkreport.documents.templating import COLORS, fill, office_context
from pkreport.model.report import Report


def rtf_files(report: Report, pages: Pages) -> dict[str, bytes]:
    """`figures/ID.rtf`, whose pages are numbered from 1."""
    header, footer = running_lines(report, pages)
    context = office_context(report)
    colors = [*COLORS.values(), *(style.color for style in context["styles"].values())]
    context |= {
        "output": pages,
        "header": header,
        "footer": footer,
        "palette": {color: bytes.fromhex(color[1:]) for color in colors},
        "pixels": lambda png: struct.unpack(">II", png[16:24]),
        "hex_lines": lambda png: png.hex("\n", -64),
    }
    return {f"figures/{pages.id}.rtf": fill(report.document, "output.rtf", context)}
