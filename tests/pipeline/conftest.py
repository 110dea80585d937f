import pytest

from tests.pipeline.trial import Trial


@pytest.fixture
def trial(tmp_path):
    return Trial(tmp_path / "trial")


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"
