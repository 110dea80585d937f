from pathlib import Path

from hypothesis import example, given
from hypothesis import strategies as st

from pkreport.config.yaml_file import parse_yaml
from pkreport.init.text import noted, write_yaml

PIECES = ["a", "null", " ", ":", "#", "'", '"', "\n", ", ", " and ", "{", "-", "\xa0", "x" * 50]
TEXTS = st.text(min_size=1) | st.lists(st.sampled_from(PIECES), min_size=1).map("".join)


@given(TEXTS)
@example("null")
@example('AVISIT =: "Week" and ' * 9 + 'X = "a,  b #c"')
def test_any_text_reads_back_as_a_value_and_cannot_leave_its_comment(text):
    keys = {"a": text, "b": [text], "c": {"d": {"e": text}}}
    written = write_yaml([keys, {"f": noted("g", text)}])
    assert parse_yaml(written, "study.yml", Path()).plain() == keys | {"f": "g"}


def test_a_reason_is_given_once_and_empty_settings_not_at_all():
    figures = [{"id": id, "by": None, "blq": noted("zero", "Why.")} for id in "ab"]
    expected = "figures:\n  - id: a\n    # Why.\n    blq: zero\n  - id: b\n    blq: zero\n"
    assert write_yaml([{"columns": {}}, {"figures": figures}]) == expected
