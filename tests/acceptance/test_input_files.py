"""However its files were saved, a study gives one results.csv; a bad file gives status 2."""

import json

import pyreadstat
import pytest
import rdata

from pkreport.cli import main
from tests.acceptance.made_up import build, datasets

STUDY = """\
version: 1
data: .
figures:
  - id: sparse
    kind: sparse_pk
    data: adpc
    where: AVISIT ne "Week 2" and SEX = "F"
    blq: half_lloq
"""
DATA = datasets(subject="{:03}")
ADPC = DATA["adpc"]


def as_json(path):
    types = {name: "string" if ADPC[name].dtype == "str" else "double" for name in ADPC}
    columns = [{"name": name, "dataType": type} for name, type in types.items()]
    head = {"datasetJSONVersion": "1.1.0", "records": len(ADPC), "columns": columns}
    rows = json.loads(ADPC.to_json(orient="values", double_precision=15))
    lines = [head, *rows] if path.suffix == ".ndjson" else [head | {"rows": rows}]
    path.write_text("\n".join(map(json.dumps, lines)), encoding="utf-8")


def for_r():
    rows = ADPC.astype(dict.fromkeys(ADPC.select_dtypes("str"), object))
    return rows.set_axis(rows.columns.astype(object), axis=1)


def by_hand(path):
    """As a spreadsheet in Germany saves it, with identifiers that lost their zeros."""
    rows = ADPC.astype({"USUBJID": int}).rename(columns=lambda name: f" {name.lower()}")
    text = rows.to_csv(index=False, sep=";", decimal=",", na_rep=".", lineterminator="\r\n")
    path.write_bytes(f"Concentrations\r\n\r\n{text}\r\n".encode("utf-16"))


WRITERS = {
    "adpc.xpt": lambda path: pyreadstat.write_xport(ADPC, path, file_format_version=5),
    "ADPC.XPT": lambda path: pyreadstat.write_xport(ADPC, path, file_format_version=8),
    "adpc.csv": lambda path: ADPC.to_csv(path, index=False),
    "Adpc.CSV": by_hand,
    "adpc.tsv": lambda path: ADPC.to_csv(path, index=False, sep="\t"),
    "adpc.xlsx": lambda path: ADPC.to_excel(path, index=False),
    "adpc.json": as_json,
    "adpc.ndjson": as_json,
    "adpc.rds": lambda path: rdata.write_rds(path, for_r()),
    "adpc.rda": lambda path: rdata.write_rda(path, {"adpc": for_r()}),
}


def study(folder, file="adpc.parquet", text=STUDY):
    folder.mkdir()
    DATA["adsl"].to_parquet(folder / "adsl.parquet")
    WRITERS.get(file, ADPC.to_parquet)(folder / file)
    (folder / "study.yml").write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder


def results(folder):
    return (build(folder, folder.with_name("out")) / "results/results.csv").read_bytes()


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    found = results(study(tmp_path_factory.mktemp("clean") / "study"))
    assert b"Week 1,Predose,,n,6,6\n" in found
    return found


@pytest.mark.parametrize("file", WRITERS)
def test_every_format_gives_the_same_results(tmp_path, expected, file):
    assert results(study(tmp_path / "study", file)) == expected


@pytest.mark.parametrize(
    "text",
    [
        STUDY.replace("\n", "  \r\n\r\n").encode("utf-16"),
        f"\ufeff---\n# µg\n{STUDY.replace('adpc', 'ADPC').replace('SEX', 'sex').rstrip()}",
    ],
    ids=["Windows", "by hand"],
)
def test_so_does_the_study_file_however_it_was_saved(tmp_path, expected, text):
    assert results(study(tmp_path / "study", text=text)) == expected


def refusal(folder, capsys):
    out = folder.with_name("out")
    assert main(["build", str(folder), "--out", str(out), "--to", "data", "--jobs", "1"]) == 2
    said = capsys.readouterr().err
    assert "Traceback" not in said
    assert not out.exists()
    return said


@pytest.mark.parametrize("file", ["adpc.parquet", "adpc.xpt", "adpc.xlsx", "adpc.json", "adpc.rds"])
@pytest.mark.parametrize("damage", ["truncated", "empty", "mislabelled"])
def test_a_damaged_dataset_is_named(tmp_path, capsys, file, damage):
    path = study(tmp_path / "study", file) / file
    whole = path.read_bytes()
    damaged = {"truncated": whole[: len(whole) * 2 // 3], "mislabelled": b"A,B\n1,2\n"}
    path.write_bytes(damaged.get(damage, b""))
    assert file in refusal(path.parent, capsys)


ALIASES = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(25))
WHERE = 'AVISIT ne "Week 2"'


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (STUDY + ALIASES, "aliases"),
        (STUDY.replace(WHERE, "(" * 20_000 + "1" + ")" * 20_000), "nested"),
        (STUDY.replace(WHERE, "not " * 20_000 + "1"), "nested"),
        (STUDY[:60], "sparse"),
        ("", "is no study file"),
        (b"PK\x03\x04\x00\x00\x00\xff" * 20, "study.yml"),
    ],
    ids=["aliases", "brackets", "operators", "truncated", "empty", "binary"],
)
def test_a_bad_study_file_is_refused_briefly(tmp_path, capsys, text, cause):
    said = refusal(study(tmp_path / "study", text=text), capsys)
    assert cause in said
    assert len(said) < 1_000
