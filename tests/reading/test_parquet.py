import io

import pyarrow as pa
import pyarrow.parquet as pq

from pkreport.reading.source import ColumnInfo


def parquet(table, **options):
    pq.write_table(table, stream := io.BytesIO(), **options)
    return stream.getvalue()


def test_labels_and_no_rows(opened, read):
    fields = [pa.field("aval", pa.int32(), metadata={"label": "Value"}), ("param", pa.string())]
    content = parquet(pa.schema(fields, {"label": "PK"}).empty_table())
    source = opened(content, "a.parquet")
    assert (source.label, source.columns["AVAL"]) == ("PK", ColumnInfo("Value", "number"))
    assert read(content, "a.parquet") == {"AVAL": [], "PARAM": []}


def test_row_groups_with_different_dictionaries(read):
    texts = ["b ", None, "a", " b", None, None]
    types = {"A": pa.string(), "B": pa.large_string(), "C": pa.string_view(), "D": pa.binary()}
    table = pa.table({name: pa.array(texts, kind) for name, kind in types.items()})
    expected = {name: ["b", "", "a", "b", "", ""] for name in types}
    assert read(parquet(table, row_group_size=2), "a.parquet") == expected


def test_an_empty_column_gets_the_type_that_its_name_implies(read):
    types = {"DTYPE": pa.float64(), "AVALC": pa.bool_(), "CHG": pa.string(), "ADY": pa.null()}
    table = pa.table({name: pa.nulls(1, kind) for name, kind in types.items()})
    expected = {"DTYPE": [""], "AVALC": [""], "CHG": [None], "ADY": [None]}
    assert read(parquet(table), "a.parquet") == expected


def test_a_column_is_read_once_and_kept_from_changes(opened, tmp_path):
    source = opened(parquet(pa.table({"AVAL": [1.0]})), "a.parquet")
    frame = source.read(["AVAL"])
    frame.loc[0, "AVAL"] = 2
    (tmp_path / "a.parquet").unlink()
    assert source.read(["AVAL"])["AVAL"].tolist() == [1]
