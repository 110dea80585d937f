import struct
from pathlib import Path

import numpy as np
import pyarrow as pa
import pytest
import rdata

from pkreport.errors import InputError
from pkreport.reading.source import ColumnInfo


def test_classes_and_labels_as_r_writes_them(opened, read):
    content = Path(__file__).with_name("adpc.rds").read_bytes()
    source = opened(content, "a.rds")
    assert source.label == "Concentrations"
    assert source.columns["AVAL"] == ColumnInfo("Analysis Value", "number")
    assert read(content, "a.rds") == {
        "USUBJID": ["1", "2", "3"],
        "TRTA": ["Low", "", "High"],
        "AVAL": [1.5, None, 0],
        "ADT": [22281, None, -1],
        "ADTM": [(22281 + 181) * 86400 + 28800, None, 22281 * 86400 + 28800],
        "ATM": [28800, None, 1],
        "SAFFL": ["Y", "", "N"],
        "DTYPE": ["", "", ""],
        "PARAM": ["café", "µg", ""],
    }


def test_zstd_is_unpacked(read):
    content = Path(__file__).with_name("adpc.rds").read_bytes()
    plain = pa.input_stream(pa.py_buffer(content), "gzip").read()
    assert read(pa.compress(plain, "zstd", asbytes=True), "a.rds") == read(content, "a.rds")


def test_little_endian_files_are_recognised(read):
    content = b"B\n" + struct.pack("<4i", 2, 0x40403, 0x20300, 254)  # NULL, saved with xdr = FALSE.
    with pytest.raises(InputError, match="holds no table"):
        read(content, "a.rds")


def test_a_file_without_a_data_frame_is_refused(read, tmp_path):
    rdata.write_rda(tmp_path / "a.rda", {"x": np.array([1.0])})
    with pytest.raises(InputError, match="holds no table"):
        read((tmp_path / "a.rda").read_bytes(), "a.rda")
