import zipfile

import altair as alt
import pandas as pd
import pytest
from PIL import Image
from pypdf import PdfReader

import pkreport
from tests.helpers import table

ADLB = table("""
    USUBJID,PARAMCD,AVISIT,AVAL
    a,ALT,Week 2,10
    b,ALT,Week 2,21
    a,ALT,Week 4,30
    a,AST,Week 2,5
""")
ADSL = table("USUBJID,TRT01A\na,Placebo\nb,Placebo")


@pytest.fixture(scope="module")
def boxes():
    study = {"columns": {"data": {"TWICE": "AVAL * 2"}}}
    return pkreport.box_by_visit(ADLB, study, adsl=ADSL, y="TWICE", stats=["n", "mean"])


def test_a_kind_takes_a_frame_further_frames_and_study_keys(boxes):
    assert boxes.value("mean", param="ALT", visit="Week 2", group="Placebo") == 31
    assert boxes.text("sd", param="ALT", visit="Week 4") == "NC"
    assert boxes.panels == ["ALT", "AST"]
    assert boxes.panel("AST").value("max") == 10
    assert boxes.accounting[["reason", "rows"]].values.tolist() == [["used", 4]]


def test_mistakes_say_what_to_do(boxes):
    with pytest.raises(pkreport.InputError, match="Give param, visit"):
        boxes.value("mean")
    with pytest.raises(pkreport.InputError, match="did you mean Week 2"):
        boxes.value("mean", visit="week 2")
    with pytest.raises(pkreport.InputError, match="did you mean whiskers"):
        pkreport.box_by_visit(ADLB, wiskers=5)
    with pytest.raises(pkreport.InputError, match="is no animation"):
        boxes.save("boxes.gif")


def test_the_chart_is_altairs_and_a_notebook_gets_a_picture(boxes):
    assert isinstance(boxes.chart, alt.TopLevelMixin)
    assert "Week 4" in boxes.chart.to_json()
    assert "Week 4" in boxes._repr_mimebundle_()["image/svg+xml"]


def test_a_figure_saves_in_every_format(boxes, tmp_path):
    assert [path.name for path in boxes.save(tmp_path / "a.svg")] == ["a.ALT.svg", "a.AST.svg"]
    for ending in ("png", "rtf", "docx", "pdf", "csv"):
        assert boxes.panel("ALT").save(tmp_path / f"b.{ending}") == [tmp_path / f"b.{ending}"]
    with Image.open(tmp_path / "b.png") as image:
        assert image.width > 1000
    assert (tmp_path / "b.rtf").read_bytes().startswith(b"{\\rtf1")
    assert b"ALT" in zipfile.ZipFile(tmp_path / "b.docx").read("word/document.xml")
    assert "31.0" in PdfReader(tmp_path / "b.pdf").pages[-1].extract_text()
    assert set(pd.read_csv(tmp_path / "b.csv")["param"]) == {"ALT"}


def test_a_saved_animation_has_a_slider_that_works_offline(reader, tmp_path):
    moving = pkreport.animated_scatter(ADLB, params="ALT", title="</script><b>A")
    with Image.open(*moving.save(tmp_path / "a.gif")) as gif:
        assert gif.n_frames == 2 + 4
    page = reader.page
    page.goto(moving.save(tmp_path / "a.html")[0].as_uri())
    page.wait_for_selector("input[type=range]")
    before = page.screenshot()
    page.locator("input[type=range]").fill("1")
    assert page.screenshot() != before
    assert "</script><b>A" in page.inner_text("body")


def test_a_study_is_a_mapping_of_its_figures(write_study):
    path = write_study("figures: [{id: labs, kind: mean_by_visit, data: adlb}]", adlb=ADLB)
    study = pkreport.load_study(path.parent)
    assert list(study) == ["labs"]
    assert study["labs"].value("mean", param="ALT", visit="Week 2") == 15.5
    assert study.results.equals(study["labs"].results)
    with pytest.raises(KeyError, match="did you mean labs"):
        study["lab"]
