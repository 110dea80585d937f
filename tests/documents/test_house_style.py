import json

import pytest
from fontTools.ttLib import TTFont
from pydantic import ValidationError

from pkreport.config.document import DocumentSettings, ExportSettings
from pkreport.documents import check_documents, paginate, pdf_sources, rtf_files
from pkreport.documents.running import running_lines
from pkreport.errors import InputError
from pkreport.resources import font_folder
from tests.documents import samples


def small(title="Title", overview=None, blind=False, **document):
    output = samples.output(samples.panel(samples.wide_table(1, 1), title=title))
    report = samples.report(output, document=document, overview=overview, blind=blind)
    return report, paginate(output, report.document)


def words(runs):
    return "".join(run.text for run in runs)


@pytest.mark.parametrize("length", [1, "1", "1in", "2.54 cm", "25.4mm", "72PT"])
def test_lengths_take_units(length):
    assert dict(DocumentSettings(margins=length).margins) == dict.fromkeys(
        ("top", "bottom", "left", "right"), 72
    )


def test_settings_read_back_as_they_were_written():
    settings = DocumentSettings(margins={"top": "2cm"}, footer="{source}")
    assert DocumentSettings.model_validate(settings.model_dump(mode="json")) == settings


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (
            {"margins": {"left": "3in", "right": "2.1in"}},
            r"left and right .* 5in \(127mm\) at most",
        ),
        ({"margins": {"top": 5}}, r"top and bottom .* 3.86in"),
        ({"margins": "-1in"}, "not a length"),
        ({"margins": "wide"}, "2.5cm"),
        ({"header": ["line"] * 40}, "shorten the header"),
        ({"font_size": 8}, "greater than or equal to 9"),
        ({"figure_font_size": 7}, "greater than or equal to 8"),
        ({"footer": "{protcol}"}, "did you mean protocol"),
    ],
)
def test_refusals_say_what_would_do(settings, message):
    with pytest.raises(ValidationError, match=message):
        DocumentSettings.model_validate(settings)


def test_the_largest_margins_that_a_refusal_names_do_fit():
    settings = DocumentSettings(margins={"left": 3, "right": 2, "top": 3, "bottom": 0.86})
    assert paginate(samples.output(samples.panel(samples.chart())), settings).pages


@pytest.mark.parametrize("size", [[10, 5], "10 x 5", "254 × 127 mm", "10in x 360pt"])
def test_export_sizes(size):
    assert ExportSettings(size=size).size == (720, 360)


def test_an_export_size_in_pixels_is_refused():
    with pytest.raises(ValidationError, match="means inches"):
        ExportSettings(size=[1920, 1080])


def test_a_sentence_with_nothing_to_say_is_left_out():
    _, (footer,) = running_lines(*small(overview={"data_cut": ""}))
    assert words(footer.left).strip() == "Source: ADPC, ADSL."


@pytest.mark.parametrize("header", [[], ["Sponsor"], [{"center": "Sponsor"}]])
def test_no_header_loses_the_marks(header):
    lines, _ = running_lines(*small(header=header, draft="NOT FINAL", blind=True))
    assert "NOT FINAL · BLINDED" in [words(line.center) for line in lines]


def test_a_header_too_long_for_its_line_is_shortened_with_a_warning():
    report, pages = small(overview={"protocol": "LONG " * 60})
    (line,), _ = running_lines(report, pages)
    assert words(line.left).endswith("…")
    assert [run.field for run in line.right if run.field] == ["page", "pages"]
    (warning,) = check_documents(report, [pages])
    assert "was shortened" in warning


def test_characters_that_no_font_has_draw_a_warning():
    report, pages = small(title=samples.SCRIPTS)
    assert check_documents(report, [pages]) == []
    report, pages = small(title="Tangut \U00017000")
    (warning,) = check_documents(report, [pages])
    assert "U+17000" in warning


def test_a_font_is_found_in_the_users_folder_or_draws_a_warning(tmp_path):
    report, pages = small(font="House Sans")
    (warning,) = check_documents(report, [pages])
    assert "House Sans is not on this machine" in warning
    with TTFont(font_folder() / "SourceSansPro-Regular.ttf") as font:
        for record in font["name"].names:
            record.string = str(record).replace("Source Sans Pro", "House Sans")
        font.save(tmp_path / "house.ttf")
    report, pages = small(font="House Sans", font_folder=str(tmp_path))
    assert check_documents(report, [pages]) == []
    sources = pdf_sources(report, [pages])
    assert (tmp_path / "house.ttf").read_bytes() in sources.values()
    assert str(tmp_path) not in json.dumps(list(sources)) + sources["report.json"].decode()


def test_the_users_templates_replace_ours(tmp_path):
    (tmp_path / "documents/pdf").mkdir(parents=True)
    (tmp_path / "documents/pdf/cover.typ").write_text("// theirs", encoding="utf-8")
    (tmp_path / "documents/output.rtf").write_text("{{ output.number | rtf }}", encoding="utf-8")
    report, pages = small(templates=str(tmp_path))
    assert rtf_files(report, pages) == {"figures/one.rtf": b"Figure 14.2.1"}
    sources = pdf_sources(report, [pages])
    assert sources["cover.typ"] == b"// theirs"
    assert "layout.typ" in sources
    (tmp_path / "documents/output.rtf").write_text("{{ nothing }}", encoding="utf-8")
    with pytest.raises(InputError, match=r"output\.rtf fails: 'nothing' is undefined"):
        rtf_files(report, pages)


def test_a_logo_that_is_no_picture_is_refused(tmp_path):
    (tmp_path / "logo.png").write_bytes(b"not a picture")
    with pytest.raises(InputError, match=r"document\.logo: logo\.png cannot be read"):
        rtf_files(*small(logo=str(tmp_path / "logo.png")))
