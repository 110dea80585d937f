import subprocess
import sys

import pytest

from pkreport.errors import InputError
from pkreport.reading.discover import find_datasets


def discover(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(content, encoding="utf-8")
    result = find_datasets(folder)
    found = {k: [p.relative_to(folder).as_posix() for p in v] for k, v in result.found.items()}
    return found, dict(result.ignored)


def test_files_are_found_in_any_case_with_every_candidate(tmp_path):
    names = [
        "ADSL.XPT",
        "adsl.csv",
        "AdPc.csv.gz",
        ".adae.csv",
        "~$adlb.xlsx",
        "a.pdf",
        "old/b.xpt",
    ]
    found, ignored = discover(tmp_path, dict.fromkeys(names, ""))
    assert found == {"ADPC": ["AdPc.csv.gz"], "ADSL": ["adsl.csv", "ADSL.XPT"]}
    assert ignored == {}


def test_what_only_looks_like_data_is_ignored_with_a_reason(tmp_path):
    files = {
        "adsl.json": '{"datasetJSONVersion": "1.1.0"',
        "pk.txt": "A title\nID TIME DV\n1 0 0.5\n",
        "package.json": '{"name": "x", "rows": 3}',
        "README.txt": "Data for the study, final.\nAsk us, please.\n",
        "adlb.xls": "",
    }
    found, ignored = discover(tmp_path, files)
    assert list(found) == ["ADSL", "PK"]
    assert ignored == {
        "adlb.xls": "a format that is not read; save it as .xlsx",
        "package.json": "JSON, but not Dataset-JSON",
        "README.txt": "text, but not a table",
    }


def test_subfolders_are_searched_but_not_earlier_builds(tmp_path):
    built = ["pkreport-out/records/adsl.csv", "site/manifest.json", "site/results/results.csv"]
    found, _ = discover(tmp_path, dict.fromkeys(["analysis/adam/datasets/adsl.xpt", *built], ""))
    assert found == {"ADSL": ["analysis/adam/datasets/adsl.xpt"]}


def test_a_missing_folder_is_the_users_mistake(tmp_path):
    with pytest.raises(InputError, match="adam: cannot open this folder"):
        find_datasets(tmp_path / "adam")


def test_discovery_imports_no_pandas():
    code = "import sys, pkreport.reading.discover; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
