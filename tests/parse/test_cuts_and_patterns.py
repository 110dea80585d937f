import math
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pkreport.parse.cuts import Cut, parse_cut
from pkreport.parse.patterns import parse_pattern
from pkreport.richtext import as_written, mark_up, plain, runs


@pytest.mark.parametrize(
    ("text", "cut"),
    [
        (">450", Cut(low=450)),
        (" ≥ 1.5×ULN", Cut(low=1.5, holds_low=True, multiple_of="ULN")),
        (">=2 x Baseline", Cut(low=2, holds_low=True, multiple_of="baseline")),
        ("<=−25%", Cut(high=-25, holds_high=True, unit="%")),
        ("<3.5 10^9/L", Cut(high=3.5, unit="10^9/L")),
        ("<3.5 x10⁹/L", Cut(high=3.5, unit="x10^9/L")),
        ("<.5 mmol/L", Cut(high=0.5, unit="mmol/L")),
        ("30–60 ms", Cut(30, 60, True, True, "ms")),
        (">30 and <60", Cut(30, 60)),
        ("[-10, -5)", Cut(-10, -5, holds_low=True)),
    ],
)
def test_cuts_are_read_as_shells_write_them(text, cut):
    assert parse_cut(text) == cut


@pytest.mark.parametrize(
    "text",
    ["450", ">", ">3,5", ">1,000", "3,5", ">1e3", "480-450", "=3", ">450 or <300", ">nan", ""],
)
def test_what_could_be_misread_is_no_cut(text):
    with pytest.raises(ValueError, match=r"no cut|no values"):
        parse_cut(text)


@pytest.mark.parametrize("text", ["{n", "n}", "{}", "{0}", "{n:.2f}", "{n!r}", "{n[0]}", "mean"])
def test_a_pattern_holds_names_alone(text):
    with pytest.raises(ValueError, match="statistic"):
        parse_pattern(text)


def test_the_rest_of_a_pattern_is_text():
    assert parse_pattern(r"{{<b>{n}\par}}").fill({"n": "{sd}"}) == r"{<b>{sd}\par}"


PIECES = [*"<>=-–., ()[]{}_^\\\n%", "{n}", "{percent}", "450", "3.5", "to", "x ULN", "mg/dL", "²"]
TEXTS = st.lists(st.sampled_from(PIECES), max_size=9).map("".join)


@given(TEXTS)
def test_any_text_is_a_cut_or_is_refused(text):
    with suppress(ValueError):
        cut = parse_cut(text)
        assert cut.low < cut.high and (math.isfinite(cut.low) or math.isfinite(cut.high))


@given(TEXTS)
def test_any_text_is_a_pattern_or_is_refused(text):
    with suppress(ValueError):
        pattern = parse_pattern(text).without("percent")
        assert pattern.fill(dict.fromkeys(pattern.names, "#")).count("#") == len(pattern.names)


def test_a_label_is_written_back_as_it_was_read():
    written = r"AUC_{0 to t} (m^{2}), not \_{this} or a_b"
    assert as_written(mark_up(written)) == written
    assert plain(mark_up(written)) == "AUC0\xa0to\xa0t (m2), not _{this} or a_b"


def test_data_hold_no_markup():
    assert runs("µ_{x}^{2}") == [("µ_{x}^{2}", "")]
