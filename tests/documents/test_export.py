import base64
import io
import re

import pytest
from fontTools.ttLib import TTFont
from lxml import etree
from PIL import Image

from pkreport.config.document import ExportSettings
from pkreport.documents import export_files, paginate
from pkreport.errors import InputError
from tests.documents import samples


def exported(*panels, formats=("svg",), **export):
    output = samples.output(*panels, export=ExportSettings.model_validate(export))
    report = samples.report(output, document={"draft": True})
    return export_files(report, paginate(output, report.document), formats)


def texts(svg):
    return {text.text: text for text in etree.fromstring(svg).iter("{*}text")}


def test_files_are_named_by_panel_and_page_and_tables_have_none():
    files = exported(
        samples.panel(samples.chart(), key="ALT"),
        samples.panel(samples.chart(60), key="AST"),
        samples.panel(samples.long_table(), key="BILI"),
    )
    assert list(files)[:3] == [f"figures/one.{name}.svg" for name in ("ALT", "AST", "AST.page2")]
    assert not any("BILI" in name for name in files)


def test_a_file_carries_its_titles_every_footnote_and_its_source():
    notes = [*samples.MARKUP, *(f"[{at}] Note." for at in range(40))]
    (svg,) = exported(samples.panel(samples.chart(), footnotes=notes)).values()
    assert {
        "Figure 14.2.1  Concentration by visit",
        "PK Analysis Set (N = 60)",
        "Protocol ABCD-201-03. Source: ADPC, ADSL. Data cut: 2025-06-30. DRAFT.",
        "Week 6",
        *notes,
    } <= texts(svg).keys()
    assert float(texts(svg)["[39] Note."].get("y")) < float(
        etree.fromstring(svg).get("height")[:-2]
    )


def test_an_svg_brings_its_font():
    (svg,) = exported(samples.panel(samples.chart(), title="Ωμέγα")).values()
    fonts = [TTFont(io.BytesIO(base64.b64decode(f))) for f in re.findall(rb"base64,([^)]+)", svg)]
    assert len(fonts) == 3
    assert all(ord("Ω") in font.getBestCmap() for font in fonts)


def test_a_slide_has_its_size_and_larger_text():
    panel = samples.panel(samples.chart())
    files = exported(panel, formats=("svg", "png"), size="10 x 5", font_size=16)
    assert Image.open(io.BytesIO(files["figures/one.png"])).size == (3000, 1500)
    assert texts(files["figures/one.svg"])["Week 6"].get("font-size") == "16"


def test_titles_can_be_left_off():
    (svg,) = exported(samples.panel(samples.chart()), size="slide", titles=False).values()
    assert etree.fromstring(svg).get("viewBox") == "0 0 959.98 540.0"
    assert "Week 6" in texts(svg)
    assert not any("Figure" in text or "BLQ" in text for text in filter(None, texts(svg)))


def test_a_size_too_small_for_its_footnotes_is_refused():
    with pytest.raises(InputError, match="titles: false"):
        exported(samples.panel(samples.chart(), footnotes=["* Note."] * 9), size="4 x 2.5")
