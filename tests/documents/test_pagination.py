import pickle
from collections import Counter
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pkreport.charts import layout
from pkreport.config.document import DocumentSettings
from pkreport.documents import flow, paginate
from pkreport.documents.columns import lead
from pkreport.documents.page import Grid, Text
from pkreport.documents.typeset import Typesetter
from pkreport.errors import InputError
from pkreport.model.output import Column, Row, Table
from tests.documents import samples

SETTINGS = DocumentSettings()
WIDTH, HEIGHT = SETTINGS.body


def pages_of(*blocks, **panel):
    pages = paginate(samples.output(samples.panel(*blocks, **panel)), SETTINGS).pages
    for page in pages:
        assert sum(piece.height for piece in page.pieces) <= HEIGHT
    return pages


def grids(pages):
    return [piece for page in pages for piece in page.body if isinstance(piece, Grid)]


def stubs(grid):
    return [row.cells[0].text for row in grid.body]


@st.composite
def tables(draw):
    prose = st.lists(st.sampled_from(["a", "WIDE", "x" * 70, "日本語", "1.5", "\n"]), max_size=25)
    aligns = st.sampled_from(["left", "center", "right", "decimal"])
    spans = st.sampled_from(["", "One", "A rather long span over these columns"])
    columns = draw(st.lists(st.builds(Column, st.just("Label"), aligns, spans), max_size=24))
    fillers = draw(st.lists(prose.map(" ".join), min_size=1, max_size=4))
    shapes = draw(st.lists(st.tuples(st.integers(0, 2), st.booleans()), max_size=70))
    rows = (
        Row(
            (f"r{r}", *(f"{r}.{c}# {fillers[r * c % len(fillers)]}" for c in range(len(columns)))),
            indent=indent,
            heading=heading,
        )
        for r, (indent, heading) in enumerate(shapes)
    )
    return Table((Column("Stub", "left"), *columns), tuple(rows))


@given(tables())
def test_any_table_fits_its_pages_and_loses_no_character(table):
    found = grids(pages_of(table))
    assert all(sum(grid.widths) <= WIDTH for grid in found)
    cells = [cell for grid in found for row in grid.body for cell in row.cells[1:]]
    printed = "".join(line for cell in cells for line in cell.lines)
    given_text = "".join(value for row in table.rows for value in row.values[1:])
    assert Counter("".join(printed.split())) == Counter("".join(given_text.split()))


@given(st.text("ab W\n日。-", max_size=120), st.floats(30, 300))
def test_wrapped_lines_fit_and_keep_the_text(text, width):
    setter = Typesetter.of(SETTINGS)
    lines = setter.wrap(text, width, 9)
    assert all(setter.face.width(line, 9) <= width + 1e-9 for line in lines)
    assert "".join("".join(lines).split()) == "".join(text.split())


@pytest.mark.parametrize(
    ("text", "before"),
    [
        *[("12.5", "12"), ("−0.31", "−0"), ("<0.05", "<0"), ("7 (8.1%)", "7"), ("(1.2, 3)", "(1")],
        *[("NC", "NC"), ("0", "0"), ("Not reported", ""), ("", "")],
    ],
)
def test_numbers_are_aligned_at_the_end_of_their_first_whole_part(text, before):
    assert lead(text) == before


def test_short_groups_are_not_parted():
    found = grids(pages_of(samples.long_table(12, 7)))
    assert len(found) > 1
    assert all(stubs(grid)[0].startswith("Organ") and len(grid.body) % 8 == 0 for grid in found)


def test_a_long_group_repeats_its_heading():
    first, second = grids(pages_of(samples.long_table(1, 40)))
    assert stubs(second)[:2] == ["Organ class 1 (continued)", f"Term {len(first.body) - 1}"]


@pytest.mark.parametrize("before", range(24, 32))
def test_no_page_ends_on_a_heading(before):
    rows = [Row(("a", "1"))] * before + [Row(("Heading", ""), heading=True), Row(("b", "2"))]
    found = grids(pages_of(Table((Column("A"), Column("B")), tuple(rows))))
    assert all(stubs(grid)[-1] != "Heading" for grid in found)


@pytest.mark.parametrize(("listing", "expected"), [(False, "Day 7"), (True, "")])
def test_a_name_left_blank_for_as_above_is_spelled_out_on_a_new_page(listing, expected):
    rows = tuple(Row(({0: "Day 1", 9: "Day 7"}.get(at, ""), str(at), "1.0")) for at in range(40))
    columns = (Column("Visit", "left"), Column("Time", "left"), Column("Mean"))
    _, second = grids(pages_of(Table(columns, rows, stub=2, interactive=listing)))
    assert stubs(second)[:2] == [expected, ""]


def test_arms_get_equal_columns_with_their_size_on_a_second_line():
    columns = (Column("", "left"), Column("Placebo (N = 86)"), Column("A longer name (N = 84)"))
    (grid,) = grids(pages_of(Table(columns, (Row(("Long label " * 9, "1", "2")),))))
    assert grid.head[0].cells[1].lines == ("Placebo", "(N = 86)")
    assert grid.widths[0] > grid.widths[1] == grid.widths[2]
    assert sum(grid.widths) == pytest.approx(WIDTH, abs=0.2)


def test_headings_wrap_before_cells_do_and_arms_stay_equally_wide():
    arms = [Column(f"Simulastat {dose} mg QD (N = 6)") for dose in (5, 15, 50, 150, 400, 800)]
    row = Row(("General disorders and administration site conditions", *["1 (16.7)"] * 6))
    (grid,) = grids(pages_of(Table((Column("Term", "left"), *arms), (row,))))
    assert len(grid.body[0].cells[0].lines) == 1
    assert len(set(grid.widths[1:])) == 1


@pytest.mark.parametrize(("listing", "parts"), [(True, 1), (False, 2)])
def test_a_listing_wraps_its_text_further_to_keep_each_record_whole(listing, parts):
    table = Table((Column("A", "left"),) * 10, (Row(("Dose not changed at all",) * 10),))
    assert len(grids(pages_of(replace(table, interactive=listing)))) == parts


def test_the_last_page_of_a_table_has_three_rows_or_more():
    columns = (Column("A"), Column("B"))
    lasts = [grids(pages_of(Table(columns, (Row(("a", "1")),) * n)))[-1] for n in range(26, 36)]
    assert min(len(grid.body) for grid in lasts) == 3


@pytest.mark.parametrize("subjects", [23, 26])
def test_statistics_under_subjects_stay_together(subjects):
    rows = [Row((f"S{at}", "1"), subject=f"S{at}") for at in range(subjects)]
    rows += [Row((f"Statistic {at}", "1")) for at in range(10)]
    _, last = grids(pages_of(Table((Column("Subject"), Column("Cmax")), tuple(rows))))
    assert stubs(last) == [f"Statistic {at}" for at in range(10)]


def test_a_table_that_only_says_there_is_nothing_is_printed_as_a_sentence():
    (page,) = pages_of(Table((Column(""),), (Row(("No subject died.",)),)))
    assert not grids([page])
    assert [piece.text for piece in page.body if isinstance(piece, Text)] == ["No subject died."]


def test_a_table_keeps_its_name_on_the_page_of_the_chart_that_illustrates_it():
    output = samples.output(samples.panel(samples.long_table(3, 7), samples.chart()), noun="Table")
    pages = paginate(output, SETTINGS).pages
    assert pages[-1].pictures
    assert [page.titles[0].text[:12] for page in pages] == ["Table 14.2.1"] * 2


def test_a_wide_table_repeats_its_stub_and_keeps_spans_whole():
    parts = grids(pages_of(samples.wide_table(5, 5)))
    assert len(parts) > 1
    assert all(stubs(part) == [f"Hour {at}" for at in range(5)] for part in parts)
    spans = [(cell.text, cell.span) for part in parts for cell in part.head[0].cells[1:]]
    assert spans == [(f"Cohort {at}", 4) for at in range(1, 6)]


def test_a_row_taller_than_a_page_continues():
    words = [f"word{at}" for at in range(3000)]
    table = Table((Column("A", "left"), Column("B", "left")), (Row(("a", " ".join(words))),))
    found = grids(pages_of(table))
    assert len(found) > 1
    assert " ".join(grid.body[0].cells[1].text for grid in found).split() == words


def test_a_chart_shares_its_page_with_a_small_table_only():
    assert len(pages_of(samples.chart(), samples.wide_table(1, 3))) == 1
    assert len(pages_of(samples.wide_table(1, 3), samples.chart())) == 1
    first, *rest = pages_of(samples.chart(), samples.long_table())
    assert first.pictures[0].height > 0.75 * HEIGHT
    assert not grids([first])
    assert grids(rest)


def test_notes_about_the_axis_are_printed():
    (page,) = pages_of(samples.chart(zero=True), footnotes=["First.", "BLQ, below the limit."])
    first, axis, last = (note.text for note in page.notes)
    assert (first, last) == ("First.", "BLQ, below the limit.")
    assert "log" in axis


def test_notes_are_those_of_the_size_at_which_a_chart_is_printed(monkeypatch):
    def lay_out(chart, medium):
        lines = ("* Squeezed.", f"* {medium.height:.0f} high.")
        return [replace(drawing, notes=lines) for drawing in layout(chart, medium)]

    monkeypatch.setattr(flow, "layout", lay_out)
    (page,) = pages_of(samples.chart(), footnotes=[])
    height = page.pictures[0].height
    assert [note.text for note in page.notes] == ["* Squeezed.", f"* {height:.0f} high."]


def test_many_short_footnotes_share_lines_under_a_figure():
    notes = ["One.", "2 samples.", "Three", "Four.", "[a] Five.", "b. Six.", "Last."]
    (page,) = pages_of(samples.chart(), footnotes=notes)
    assert [note.text for note in page.notes] == ["One. 2 samples. Three", *notes[3:]]


def test_footnotes_that_would_crowd_the_figure_follow_it():
    notes = [f"[{at}] Note." for at in range(80)] + ["Long. " * 3000]
    first, *rest = pages_of(samples.chart(), footnotes=notes)
    assert first.pictures[0].height > 0.5 * HEIGHT
    assert "Further footnotes" in first.notes[-1].text
    later = [piece for page in rest for piece in page.body if isinstance(piece, Text)]
    assert " ".join(n.text for n in [*first.notes[:-1], *later]).split() == " ".join(notes).split()


def test_titles_that_fill_the_page_are_refused():
    with pytest.raises(InputError, match="figure one: The titles leave no room"):
        pages_of(samples.chart(), title="Long title " * 400)


def test_control_characters_become_spaces():
    (page,) = pages_of(title="a\x00b\x1bc\td")
    assert page.titles[0].text == "Figure 14.2.1  a b c d"


def test_pages_pickle_with_their_pictures():
    pages = paginate(samples.output(samples.panel(samples.chart())), SETTINGS, raster=True)
    copy = pickle.loads(pickle.dumps(pages))
    assert copy == pages
    assert vars(copy.pages[0].pictures[0])["png"].startswith(b"\x89PNG")
