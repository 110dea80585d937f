"""What the site's functions write, without a browser."""

import json
import string
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pkreport import site
from pkreport.config.document import DocumentSettings
from pkreport.errors import InputError
from pkreport.model.profile import Lanes, Profiles
from pkreport.model.report import Records
from pkreport.quarto import find_quarto
from pkreport.site.packing import folder_name, pack_column
from tests.site import reports

DIGITS = f"{string.digits}{string.ascii_lowercase}{string.ascii_uppercase}-_"


def received(script):
    return json.loads(script.decode().removeprefix("pk.receive(").removesuffix(");\n"))


def unpack(column):
    width, codes = column["width"], column["codes"]
    return [
        column["levels"][sum(DIGITS.index(d) * 64**p for p, d in enumerate(code[::-1]))]
        for code in (codes[start : start + width] for start in range(0, len(codes), width))
    ]


def with_templates(folder, files):
    for name, text in files.items():
        path = folder / "site" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
    return replace(reports.report(), document=DocumentSettings.model_construct(templates=folder))


@given(st.lists(st.text()) | st.lists(st.floats(allow_nan=False)))
def test_a_packed_column_holds_its_values(values):
    assert unpack(pack_column(pd.Series(values))) == values


@pytest.mark.parametrize(("size", "width"), [(1, 1), (64, 1), (65, 2), (4096, 2), (4097, 3)])
def test_codes_are_as_narrow_as_the_distinct_values_allow(size, width):
    packed = pack_column(pd.Series(range(size)))
    assert (packed["width"], unpack(packed)) == (width, list(range(size)))


def test_records_lie_in_the_shard_of_their_row_number():
    data = pd.DataFrame({"ID": ["c", "a", "b"], "X": [3.0, np.nan, 2.0]}, [70_000, 5, 16_383])
    files = site.record_files(Records("AD", data, {}, "ID"))
    shards = {path.rpartition("/")[2]: received(script) for path, script in files.items()}
    assert shards.pop("index.js")["shards"] == [0, 4]
    rows = {name: np.cumsum(unpack(s["rows"]["steps"])).tolist() for name, s in shards.items()}
    assert rows == {"0.js": [5, 16_383], "4.js": [70_000]}
    assert unpack(shards["0.js"]["columns"][0]) == ["a", "b"]


def test_a_subjects_records_lie_together_in_one_shard():
    subjects = [f"S{number}" for number in range(100)]
    owners = np.tile([*subjects[::-1], "unlisted"], 500)
    data = pd.DataFrame({"subject": owners, "lane": owners})
    profiles = Profiles(pd.DataFrame(index=subjects), (Lanes("", "AD", "events", data),))
    files = {path: received(script) for path, script in site.profile_files(profiles).items()}
    per_shard = files["site/data/subjects/index.js"]["perShard"]
    assert per_shard < 100
    for place in (0, 57, 99):
        (columns,) = files[f"site/data/subjects/{place // per_shard}.js"]
        pairs = zip(unpack(columns["subject"]), unpack(columns["lane"]), strict=True)
        assert [lane for owner, lane in pairs if owner == place] == [subjects[place]] * 500


def test_a_datasets_name_cannot_leave_its_folder():
    assert folder_name("../a b") == "ds--2e--2e--2f-a-20-b"


def test_equal_reports_give_equal_bytes(tmp_path, layouts):
    def written(name):
        folder = reports.write(reports.report(), tmp_path / name, layouts, {})
        return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}

    assert written("first") == written("second")


def test_quarto_can_start_before_pandas_is_imported():
    code = "import sys; from pkreport import site; site.page_sources(); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert not {"pandas", "altair", "vl_convert"} & set(done.stdout.split())


def test_the_users_templates_come_before_ours(tmp_path):
    own = {
        "front.qmd": "<!-- part: study -->\n\nFor **internal** use.\n",
        "parts/study.html": "<h1>House {{ study.id }}</h1>",
        "styles/house.css": ":root { --header: purple; }",
    }
    report = with_templates(tmp_path / "own", own)
    layouts = site.render_layouts(site.page_sources(tmp_path / "own"), find_quarto())
    site.write_site(report, tmp_path / "out", layouts, files={})
    front = (tmp_path / "out/index.html").read_text(encoding="utf-8")
    assert "<h1>House T-1</h1>" in front
    assert "For <strong>internal</strong> use." in front
    styles = (tmp_path / "out/site/assets/site.css").read_text(encoding="utf-8")
    assert styles.index("purple") > styles.index("--header: #")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n{% if %}", r"site/parts/study\.html:2"),
        ("{{ studdy.id }}", r"site/parts/study\.html.*studdy"),
        ("{% include 'gone.html' %}", r"site/gone\.html: no such template"),
    ],
)
def test_a_mistake_in_a_template_is_named(tmp_path, layouts, text, message):
    report = with_templates(tmp_path, {"parts/study.html": text})
    with pytest.raises(InputError, match=message):
        site.write_site(report, tmp_path / "out", layouts, files={})
