"""The manual's links lead somewhere, and what it lists is what the code has."""

import re
from urllib.parse import unquote

import pytest

import pkreport
from pkreport.kinds import OPTIONS
from scripts.manual.examples import DOCS, ROOT, code_blocks, study_keys
from scripts.manual.reference import reference_page
from scripts.manual.surface import command_names

PAGES = [ROOT / "README.md", ROOT / "data/README.md", *sorted(DOCS.glob("*.md"))]


def prose(page):
    return re.sub(r"^(`{3,}).*?^\1$", "", page.read_text("utf-8"), flags=re.M | re.S)


def links(page):
    text = re.sub(r"`[^`\n]*`", "", prose(page))
    targets = re.findall(r"\]\(([^)\s]+)\)", text) + re.findall(r'src="([^"]+)"', text)
    for target in (unquote(target) for target in targets if "://" not in target):
        path, _, anchor = target.partition("#")
        yield (page.parent / path).resolve() if path else page, anchor


def anchors(page):
    """As GitHub makes them of headings."""
    headings = re.findall(r"^#+ (.+)$", prose(page), re.M)
    plain = (re.sub(r"\]\(.*?\)", "", heading).lower() for heading in headings)
    return {re.sub(r"[^\w\- ]", "", heading).replace(" ", "-") for heading in plain}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_to_files_and_headings(page):
    broken = [
        f"{path.name}#{anchor}"
        for path, anchor in links(page)
        if not path.exists() or (anchor and anchor not in anchors(path))
    ]
    assert broken == []


def test_the_readme_leads_to_every_page():
    assert set(DOCS.glob("*.md")) - {path for path, _ in links(ROOT / "README.md")} == set()


def test_the_reference_is_current_and_explains_every_key():
    page = reference_page()
    assert page == (DOCS / "reference.md").read_text("utf-8"), "run python -m scripts.manual"
    assert re.findall(r"^\| `.*\|  \|$", page, re.M) == []


def test_the_gallery_has_an_example_and_a_picture_of_each_kind():
    examples = code_blocks(DOCS / "gallery.md", "yaml")
    kinds = [figure["kind"] for text in examples for figure in study_keys(text)["figures"]]
    pictures = [path.stem for path, _ in links(DOCS / "gallery.md") if path.suffix == ".png"]
    assert pictures == kinds
    assert sorted(kinds) == sorted(OPTIONS)


def test_the_page_of_commands_names_each_command_and_flag_and_no_other():
    page = (DOCS / "commands.md").read_text("utf-8")
    sections = dict(re.findall(r"^## `pkreport (\w+)(.*?)(?=^## )", page, re.M | re.S))
    named = {f"command {name}" for name in sections}
    for name, text in sections.items():
        named |= {f"flag {name} {flag}" for flag in re.findall(r"`(--[a-z-]+)", text)}
    assert named == {name for name in command_names() if not name.startswith("format")}


def test_the_page_on_python_names_every_member():
    page = (DOCS / "python.md").read_text("utf-8")
    members = [name for name in vars(pkreport.Figure) if not name.startswith("_")]
    assert [name for name in members if not re.search(rf"`{name}[`(]", page)] == []


def test_each_convention_names_a_test_that_exists():
    for section in re.split(r"^## ", prose(DOCS / "validation.md"), flags=re.M)[1:]:
        files = [ROOT / name for name in re.findall(r"`(tests/\S+\.py)`", section)]
        code = "".join(file.read_text("utf-8") for file in files)
        rows = [line for line in section.splitlines() if line.startswith("|")][2:]
        assert rows, section
        for row in rows:
            tests = re.findall(r"`(test_\w+)`", row)
            assert tests and all(f"def {test}(" in code for test in tests), row
