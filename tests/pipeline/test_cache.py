import os
import stat
import time

import pytest

from pkreport.pipeline import cache as module
from pkreport.pipeline.cache import Cache


@pytest.fixture
def cache(tmp_path):
    return Cache(tmp_path / "cache")


def test_a_value_comes_back_under_its_key_alone(cache):
    cache.put("a", {"file": b"content"})
    assert cache.get("a") == {"file": b"content"}
    assert cache.get("b") is None


@pytest.mark.parametrize(
    "damage", [lambda b: b"", lambda b: b[:-1], lambda b: b.replace(b"12.5", b"12.6")]
)
def test_a_damaged_entry_is_not_served(cache, damage):
    cache.put("a", "mean 12.5")
    [entry] = cache.folder.iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    assert cache.get("a") is None


def test_an_entry_under_another_name_is_not_served(cache):
    cache.put("a", 1)
    cache.put("b", 2)
    first, second = cache.folder.iterdir()
    second.write_bytes(first.read_bytes())
    assert [cache.get("a"), cache.get("b")] in ([1, None], [None, 2])


def test_other_code_does_not_see_an_entry(cache, monkeypatch):
    cache.put("a", 1)
    monkeypatch.setattr(module, "program_digest", lambda: "edited")
    assert cache.get("a") is None


def test_trimming_drops_the_least_recently_used(cache):
    for key in "abc":
        cache.put(key, bytes(1000))
    for entry in cache.folder.iterdir():
        os.utime(entry, (time.time() - 60,) * 2)
    cache.get("a")
    cache.get("c")
    cache.trim(2500)
    assert [key for key in "abc" if cache.get(key)] == ["a", "c"]


def test_trimming_drops_old_entries_and_no_other_file(cache):
    cache.put("a", 1)
    (cache.folder / "notes.txt").write_text("mine")
    for file in cache.folder.iterdir():
        os.utime(file, (0, 0))
    cache.trim()
    assert [file.name for file in cache.folder.iterdir()] == ["notes.txt"]


def test_only_its_owner_can_read_it(cache):
    cache.put("a", 1)
    modes = [stat.S_IMODE(path.stat().st_mode) for path in (cache.folder, *cache.folder.iterdir())]
    assert os.name == "nt" or modes == [0o700, 0o600]


def test_a_cache_that_cannot_be_written_is_no_error(tmp_path):
    (tmp_path / "file").touch()
    cache = Cache(tmp_path / "file/cache")
    cache.put("a", 1)
    cache.trim()
    assert cache.get("a") is None
