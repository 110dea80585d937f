import pytest
from hypothesis import given
from hypothesis import strategies as st

from pkreport.charts import fallback_fonts, missing_characters, text_width, wrap
from tests.charts.measure import font


@pytest.mark.parametrize("weight", [400, 600, 700])
def test_widths_agree_with_freetype(weight):
    text = "Geometric mean ± SD ≥ 10 µg/mL"
    expected = font(weight).getlength(text)
    assert text_width(text, 1000, weight) == pytest.approx(expected, rel=0.015)


def test_a_number_stays_with_its_word():
    assert wrap("Cycle 1 Day 15", text_width("Cycle 1 Day", 9), 9) == ["Cycle 1", "Day 15"]


@given(st.text("abcW 12-/µ血", max_size=90), st.floats(10, 200))
def test_wrapping_fits_and_loses_no_character(text, width):
    lines = wrap(text, width, 9)
    assert all(text_width(line, 9) <= width + 1e-6 for line in lines)
    assert "".join(lines).replace(" ", "") == text.replace(" ", "")


def test_our_own_font_needs_no_fallback_for_units_and_signs():
    assert fallback_fonts("µ μ ± ≥ ≤ − τ ×") == []
    assert missing_characters("µ μ ± ≥ ≤ − τ ×") == ""


def test_other_scripts_get_an_installed_font_or_are_reported():
    assert bool(fallback_fonts("血")) != bool(missing_characters("血"))


def test_without_installed_fonts_other_scripts_are_missing(monkeypatch):
    monkeypatch.setattr("pkreport.charts.fonts._by_preference", list)
    assert missing_characters("ALT 濃") == "濃"
