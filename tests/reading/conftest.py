import pytest

from pkreport.config.reading import ReadingSettings
from pkreport.reading.source import open_dataset


@pytest.fixture
def opened(tmp_path):
    """Opens a dataset ADPC with this content and these settings."""

    def open_content(content, file="adpc.csv", **settings):
        (tmp_path / file).write_bytes(content.encode() if isinstance(content, str) else content)
        return open_dataset(tmp_path / file, "adpc", ReadingSettings(**settings))

    return open_content


@pytest.fixture
def read(opened):
    """Reads such a dataset whole, as lists by column, with None for a missing number."""

    def read_content(content, file="adpc.csv", **settings):
        source = opened(content, file, **settings)
        frame = source.read(source.columns)
        return {name: [None if v != v else v for v in frame[name].tolist()] for name in frame}

    return read_content
