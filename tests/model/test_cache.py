"""An entry of the cache is never served after the code that made it has changed."""

import pytest

from thermofmu.model import cache


@pytest.fixture
def library(tmp_path, monkeypatch):
    (tmp_path / "laws" / "flow" / "__pycache__").mkdir(parents=True)
    for name in ("laws/heat.py", "laws/flow/seat.py", "laws/flow/__pycache__/seat.pyc"):
        (tmp_path / name).write_text("k = 1")
    monkeypatch.setattr(cache, "PACKAGE", tmp_path)
    return tmp_path


def key(*patterns):
    return cache.library_digest.__wrapped__(patterns, ())


@pytest.mark.parametrize("pattern", ["laws/seat.py", "moved/*.py", "laws/*.c", "laws/flow"])
def test_a_pattern_that_matches_no_file_is_an_error(pattern, library):
    with pytest.raises(LookupError, match="mend the pattern"):
        key("laws/heat.py", pattern)


@pytest.mark.parametrize("pattern", ["laws/*.py", "laws/*", "laws/**/*.py"])
def test_a_key_follows_subfolders_and_names_but_not_bytecode(pattern, library):
    first, seat = key(pattern), library / "laws" / "flow" / "seat.py"
    (library / "laws" / "flow" / "__pycache__" / "seat.pyc").write_text("k = 2")
    assert key(pattern) == first
    seat.write_text("k = 2")
    edited = key(pattern)
    seat.rename(seat.with_name("throat.py"))
    assert len({first, edited, key(pattern)}) == 3
