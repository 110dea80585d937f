"""A build without subjects holds no identifier, record, listing or profile."""

import pytest

from pkreport.trial.secrets import Secrets
from tests.acceptance.contents import holding, readable
from tests.acceptance.made_up import KINDS, build, datasets, entries, read_csv, save

IDENTIFIERS = r"S-77-\d|(?<![\d.a-f])8642[01]\d(?![\da-f])"
ONE, SHORT = "S-77-0003", "864204"
ALT = {"kind": "mean_by_visit", "data": "adlb", "params": "ALT"}

REWORDED = {
    **ALT,
    "id": f"without-{ONE}",
    "population": "most",
    "where": f'USUBJID not in ("{ONE}", "S-77-0099") and SUBJID ne "{SHORT}"',
    **dict.fromkeys(("title", "name", "section", "footnotes"), f"Without ID:{ONE}/{SHORT}"),
    "y_axis": {"label": f"ALT, but for {ONE}'s"},
}
ABOUT_SUBJECTS = [
    {**ALT, "id": "by", "by": "USUBJID"},
    {**ALT, "id": "group", "group": "SUBJID"},
    {**ALT, "id": "animate", "animate": "subject"},
    {**ALT, "id": "singled-out", "group": "WHO"},
    {**KINDS["pk_profile"], "id": "individual", "summary": "individual"},
]
KEYS = {
    "study": {"title": f"All but {ONE}", "description": f"Subject {SHORT} withdrew."},
    "populations": {"most": {"label": f"Without {ONE}", "where": f'USUBJID ne "{ONE}"'}},
    "columns": {"adsl": {"WHO": f'case when SUBJID = "{SHORT}" then USUBJID else "Others" end'}},
    "values": {"USUBJID": {ONE: {"label": "The third"}}},
    "exclude": [{"data": "adpc", "where": f'USUBJID = "{ONE}"', "reason": f"{ONE} vomited"}],
    "document": {"footer": f"Queries on {ONE} are open"},
}


@pytest.fixture(scope="module")
def anonymous(tmp_path_factory):
    """Built over an ordinary build, whose work is in the cache, from data that draw warnings."""
    folder, data = tmp_path_factory.mktemp("anonymous"), datasets()
    data["adlb"].loc[data["adlb"]["USUBJID"] == "S-77-0012", "USUBJID"] = "S-77-0099"
    data["adsl"].loc[0, "TRT01A"] = ""
    data["adpc"].loc[0, ["AVAL", "PCSTRESC"]] = 9.0, "9"
    data["adpc"].loc[1, "ARRLT"] = 7.0
    data["adae"].loc[0, "AEDECOD"] = f"Fall (spouse of {ONE})"
    study = save(folder / "study", data, [*entries(), REWORDED, *ABOUT_SUBJECTS], **KEYS)
    out = build(study, folder / "out")
    assert "records/adlb.csv" in holding(out, IDENTIFIERS)
    return build(study, out, "html,pdf,rtf,docx", "--no-subjects")


def test_no_file_holds_an_identifier(anonymous):
    assert holding(anonymous, IDENTIFIERS) == {}
    assert "report.pdf" in holding(anonymous, r"Without ID:\[withheld\]/\[withheld\]")


def test_no_record_listing_or_profile_is_left_and_every_summary_is(anonymous):
    assert [name for name in readable(anonymous) if "record" in name or "subjects" in name] == []
    summaries = KINDS.keys() - {"listing", "ada_timeline", "swimmer"}
    assert set(read_csv(anonymous)["figure"]) == {*summaries, "figure-1"}


@pytest.mark.parametrize(
    ("text", "left"),
    [
        ("Subjects 7, 12 and 007 withdrew", "Subjects #, # and # withdrew"),
        ("SUBJID not in (7,12)", "SUBJID not in (#,#)"),
        ('WHO ne "7"', "WHO ne #"),
        ("12 subjects at Week 7", "12 subjects at Week 7"),
        ("1015 and PT A 1 left; the slope is 0.1015", "# and # left; the slope is 0.1015"),
    ],
)
def test_a_short_number_is_struck_where_it_stands_for_a_subject(text, left):
    assert Secrets.of(None, {"7", "12", "007", "1015", "PT A 1"}).strike(text) == left.replace(
        "#", "[withheld]"
    )
