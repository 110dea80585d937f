import pickle
import re

import pytest

from pkreport.errors import InputError
from pkreport.plan import load_plan
from tests.helpers import table

ADLB = table("""
    USUBJID,PARAMCD,AVISIT,AVISITN,AVAL
    1,ALT,Week 2,2,10
    2,ALT,Week 2,2,20
""")
FIGURE = "figures:\n  - {id: a, kind: box_by_visit, data: adlb}\n"


def refusal(path, **flags):
    with pytest.raises(InputError) as caught:
        load_plan(path, **flags)
    return str(caught.value)


def test_all_mistakes_are_told_at_once_by_line_with_those_in_the_data(write_study):
    path = write_study(
        """\
        document: {paper: legal}
        figures:
          - id: a
            kind: box_by_visit
            data: adlb
            y: AVL
            stats: [n, meen]
            y_axis: {scal: log}
          - {id: b, kind: box_by_vist, data: adlb}
          - {id: c, kind: mean_by_visit, data: adlb, population: safety, where: AVAL >}
        figurs: []
        """,
        adlb=ADLB,
    )
    message = refusal(path)
    for expected in (
        "study.yml:3, document.paper: legal is not allowed",
        "study.yml:8, figures[a].y: ADLB has no column AVL; did you mean AVAL?",
        "study.yml:9, figures[a].stats[1]: meen is no statistic; did you mean mean?",
        "study.yml:10, figures[a].y_axis.scal: unknown key; did you mean scale?",
        "study.yml:11, figures[b].kind: box_by_vist is no kind of figure; did you mean box_by_",
        "study.yml:12, figures[c].population: `populations` does not define safety",
        "study.yml:12, figures[c].where: ",
        "study.yml:13, figurs: unknown key; did you mean figures?",
    ):
        assert expected in message


def test_only_applies_before_the_other_figures_are_validated(write_study):
    path = write_study(f"{FIGURE}  - {{id: b, kind: nonsense}}\n", adlb=ADLB)
    assert [figure.id for figure in load_plan(path, only=["a"]).figures] == ["a"]
    assert "--only: no figure aa; did you mean a?" in refusal(path, only=["aa"])


def test_defaults_reach_the_kinds_that_take_them(write_study):
    path = write_study(
        """\
        defaults: {whiskers: 5, y_axis: {scale: log}}
        figures:
          - {id: a, kind: box_by_visit, data: adlb, y_axis: {max: 60}}
          - {id: b, kind: mean_by_visit, data: adlb}
        """,
        adlb=ADLB,
    )
    a, b = load_plan(path).figures
    assert (a.whiskers, a.y_axis.scale, a.y_axis.max, b.y_axis.scale) == (5, "log", 60, "log")


def test_scalars_keep_their_spelling(write_study):
    path = write_study(
        """\
        study: {id: 007, data_cut: 2024-01-31}
        values: {COUNTRY: {NO: {label: Norway}}}
        figures:
          - {id: 1, kind: box_by_visit, data: adlb, number: 14.10, params: NA}
        """,
        adlb=ADLB,
    )
    plan = pickle.loads(pickle.dumps(load_plan(path)))
    assert (plan.file.study.id, plan.file.study.data_cut) == ("007", "2024-01-31")
    assert (plan.figures[0].number, plan.figures[0].params) == ("14.10", ("NA",))
    assert list(plan.file.values["COUNTRY"]) == ["NO"]


def test_extends_merges_mappings_and_figures_and_takes_data_from_the_inheriting_file(
    write_study, tmp_path
):
    (tmp_path / "team").mkdir()
    (tmp_path / "team/standard.yml").write_text(
        "study: {id: T, title: Standard}\n"
        "figures:\n"
        "  - {id: a, kind: box_by_visit, data: adlb, y_axis: {scale: log}}\n"
        "  - {id: b, kind: box_by_visit, data: adlb}\n"
        "  - {id: c, kind: box_by_visit, data: adlb, wiskers: 5}\n"
    )
    own = """\
        extends: team/standard.yml
        study: {id: S}
        figures:
          - {id: d, kind: mean_by_visit, data: adlb}
          - {id: a, y_axis: {min: 1}}
          - {id: b, skip: true}
        """
    path = write_study(own, adlb=ADLB)
    assert (
        refusal(path) == "standard.yml:5, figures[c].wiskers: unknown key; did you mean whiskers?"
    )
    plan = load_plan(path, only=["a", "d"])
    assert (plan.file.study.id, plan.file.study.title) == ("S", "Standard")
    assert [figure.id for figure in plan.figures] == ["a", "d"]
    assert (plan.figures[0].y_axis.scale, plan.figures[0].y_axis.min) == ("log", 1)
    assert plan.datasets["ADLB"].parent.parent == tmp_path


BOMB = "a0: &a0 [x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]\n" for n in range(1, 12)
)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (BOMB, "Use fewer aliases"),
        ("a: &a [*a]\n", "nested more than"),
        ("a: " + "[" * 5000, "nested more than"),
        ("study: {id: a}\nstudy: {id: b}\n", "study.yml:4: study is given twice"),
        ("figures:\n\t- id: a\n", "study.yml:4: not valid YAML"),
        ("study: !!python/object/apply:os.getcwd []\n", "YAML tags"),
        ("extends: study.yml\n", "leads back to this file"),
        ("extends: other.yml\n", "other.yml does not exist"),
        (FIGURE + "  - {id: A, kind: box_by_visit, data: adlb}\n", "has this id too"),
        (FIGURE.replace("id: a", "id: ../a"), "names files"),
        (FIGURE.replace("id: a", "id: con"), "Windows allows no file"),
        (FIGURE.replace("id: a, ", ""), "id: is required"),
        (FIGURE.replace("}", ", y_axis: {scale: log, min: 0}}"), "cannot end at or below zero"),
        (FIGURE.replace("}", ", whiskers: 40}"), "percentile from 0 to 25"),
        (FIGURE.replace("}", ", font_size: big}"), "should be a number"),
        (FIGURE.replace("}", ", group: [A, B, C]}"), "at most 2"),
        ("values: {TRTA: {A: {color: tael}}}\n", "did you mean teal?"),
        (
            "columns: {adlb: {X: {vlaue: AVAL}}}\n",
            "columns.adlb.X.vlaue: unknown key; did you mean value?",
        ),
        ("figures: {a: 1}\n", "should be a list"),
        ("figures: [box]\n", "kind: is required"),
    ],
    ids=lambda text: text[:30],
)
def test_bad_files_are_refused_with_their_cause(write_study, text, expected):
    assert expected in refusal(write_study(text, adlb=ADLB))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_reads_alike_however_it_was_saved(write_study, encoding):
    path = write_study(f"study:\n\xa0\xa0title: 5 µg – café\n{FIGURE}", adlb=ADLB)
    text = path.read_text(encoding="utf-8").replace("\n", "\r\n").replace("adam", ".\\ADAM")
    path.write_bytes(text.encode(encoding))
    plan = load_plan(path)
    assert plan.file.study.title == "5 µg – café"
    assert plan.datasets["ADLB"].is_file()


def test_a_later_format_version_is_refused(write_study):
    path = write_study(FIGURE, adlb=ADLB)
    path.write_text(re.sub("version: 1", "version: 2", path.read_text()))
    assert "reads version 1, not 2" in refusal(path)
