"""A report of one output, as the files that it can be saved to and as a notebook shows it."""

from __future__ import annotations

import hashlib
from dataclasses import replace
from pathlib import Path

from jinja2 import Environment, FileSystemLoader

from pkreport.config.document import ExportSettings
from pkreport.disk import write_whole
from pkreport.errors import InputError, suggest
from pkreport.exports.files import write_csv
from pkreport.model.output import Output
from pkreport.model.plot import Chart
from pkreport.model.report import Report
from pkreport.resources import shipped

_ENDINGS = ("pdf", "rtf", "docx", "png", "svg", "gif", "html", "csv")


def save(report: Report, path: Path) -> list[Path]:
    (output,), ending = report.outputs, path.suffix[1:].lower()
    if ending not in _ENDINGS:
        raise InputError(f"{path.name} has no ending that can be saved{suggest(ending, _ENDINGS)}")
    if ending == "csv":
        write_csv(output.results, path)
        return [path]
    contents = _contents(report, ending)
    if not contents:
        lacks = "is no animation" if ending == "gif" else "draws no chart"
        raise InputError(
            f"{output.id} {lacks}, so it has no {ending}. Save it as pdf, rtf or docx."
        )
    written = []
    for name, content in contents.items():
        rest = name.removeprefix(f"figures/{output.id}")
        written.append(path.with_name(path.stem + rest) if len(contents) > 1 else path)
        write_whole(written[-1], content)
    return written


def preview(report: Report) -> dict[str, str]:
    """The first panel. A still figure is a picture, and an animation has its slider."""
    (output,), (width, height) = report.outputs, report.document.body
    # Less than a page high, so that a narrative page prints it at full size under some text.
    export = output.export or ExportSettings.model_validate(
        {"size": [f"{width}pt", f"{0.7 * height}pt"]}
    )
    first = replace(output, panels=output.panels[:1], export=export)
    pictures = _contents(replace(report, outputs=(first,)), "svg")
    bundle = {"image/svg+xml": next(iter(pictures.values())).decode()} if pictures else {}
    blocks = first.panels[0].blocks
    if not all(isinstance(block, Chart) and not block.animation for block in blocks) or not blocks:
        bundle["text/html"] = _html(first)
    return bundle


def _contents(report: Report, ending: str) -> dict[str, bytes]:
    from pkreport import charts, documents
    from pkreport.pipeline.animations import animations
    from pkreport.quarto import find_quarto

    (output,) = report.outputs
    if ending == "html":
        return {"": f'<!doctype html>\n<meta charset="utf-8">\n{_html(output)}'.encode()}
    if ending == "gif":
        return {
            f"{stem}.gif": charts.to_gif(
                chart.animation, charts.frame_pngs(chart, title, None, output.subtitle)
            )
            for stem, chart, title in animations(output)
            if chart.animation
        }
    pages = documents.paginate(output, report.document, raster=ending in ("rtf", "docx"))
    if ending == "pdf":
        return documents.render_pdf(documents.pdf_sources(report, [pages]), find_quarto())
    if ending == "docx":
        return documents.word_files(report, [pages])
    if ending == "rtf":
        return documents.rtf_files(report, pages)
    return documents.export_files(report, pages, [ending])


def _html(output: Output) -> str:
    """Every panel, with the chart library inside, so that it needs no network."""
    from pkreport.charts import to_spec
    from pkreport.site.assets import vega_script

    specs = {
        id(block): to_spec(block)
        for panel in output.panels
        for block in panel.blocks
        if isinstance(block, Chart)
    }
    templates = Environment(loader=FileSystemLoader(shipped("templates") / "api"), autoescape=True)
    return templates.get_template("figure.html").render(
        output=output,
        spec_of=lambda block: specs.get(id(block)),
        library=vega_script().replace("</script", "<\\/script") if specs else "",
        mark=hashlib.sha256(repr(list(specs.values())).encode()).hexdigest()[:12],
    )
