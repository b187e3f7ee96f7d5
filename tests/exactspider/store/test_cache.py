import errno
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pytest

from exactspider import Spider, StorageWarning, diffusion, diffusion_bounds
from exactspider.observables.diffusion.lookup import enclosure
from exactspider.observables.diffusion.options import Options
from exactspider.store import cache
from tests.conftest import ROOT
from tests.exactspider.helpers import invoke

UNSHIPPED = Spider(3, 2, "manhattan")


def stored_entry(folder):
    diffusion(UNSHIPPED)
    (path,) = folder.rglob("*.json")
    return path


def test_the_order_is_shipped_then_cache_then_compute(cache_folder):
    assert diffusion(Spider(3, 2)).source == "shipped"
    assert diffusion(Spider(3, 2), cache=False).source == "computed"
    assert diffusion(UNSHIPPED, cache=False).source == "computed"
    assert list(cache_folder.iterdir()) == []
    first, second = diffusion(UNSHIPPED), diffusion(UNSHIPPED)
    assert first.source == "computed"
    assert second == replace(first, source="cache")
    assert diffusion(UNSHIPPED, cache=False).source == "computed"


def test_equal_spiders_share_an_entry():
    diffusion(Spider(3, "2.3", "euclidean", "cubic"))
    assert diffusion(Spider("3", "sqrt(5)", "Euclidean", "cubic")).source == "cache"


def test_different_spiders_never_share_one():
    jumps = "1 -1 2 -2"
    spiders = [
        Spider(3, 2, "manhattan"),
        Spider(4, 2, "manhattan"),
        Spider(3, 3, "manhattan"),
        Spider(3, 2, lattice="triangular"),
        Spider(3, 2, gait="1,0:2 -1,0:2 0,1:2 0,-1:2"),
        Spider(3, 2, gait="1,0:2 -1,0 0,1 0,-1"),
        Spider(3, 4, lattice="chain"),
        Spider(3, 4, lattice="chain", centipede=True),
        Spider(3, 4, lattice="chain", gait=jumps),
        Spider(3, 4, lattice="chain", gait=jumps, passing=False),
    ]
    computed = [*map(diffusion, spiders)]
    assert {result.source for result in computed} == {"computed"}
    assert [*map(diffusion, spiders)] == [replace(r, source="cache") for r in computed]


def test_a_start_does_not_leak_into_the_cache():
    spider = Spider(13, 4, "euclidean")
    frozen = diffusion(spider, cache=False).classes[-1].example
    assert (
        diffusion(spider, start=frozen).value == diffusion_bounds(spider, start=frozen).upper == 0
    )
    assert len(diffusion(spider).relevant_classes) == 6


def test_stored_digits_serve_only_requests_for_as_many():
    spider = Spider(4, 4, "manhattan")
    sources = [enclosure(spider, digits, Options()).source for digits in (20, 10, 20, 60, 40)]
    assert sources == ["computed", "cache", "cache", "computed", "cache"]
    assert enclosure(spider, 40, Options()).bounds.has_digits(40)
    assert diffusion(spider).source == "computed"
    assert diffusion(spider).value in enclosure(spider, 40, Options()).bounds


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: content[: len(content) // 2],
        lambda content: b"",
        lambda content: b"[]",
        lambda content: b"\xff\xfe\x00" * 9,
        lambda content: content.replace(b"2/25", b"3/25"),
        lambda content: content.replace(b'"format": 1', b'"format": 2'),
    ],
    ids=["truncated", "empty", "other-json", "binary", "edited", "later-version"],
)
def test_a_damaged_entry_is_replaced(cache_folder, damage):
    path = stored_entry(cache_folder)
    path.write_bytes(damage(path.read_bytes()))
    assert "damaged entry" in invoke("cache list").stdout
    with pytest.warns(StorageWarning, match="computing the result again"):
        assert str(diffusion(UNSHIPPED).value) == "2/25"
    assert diffusion(UNSHIPPED).source == "cache"


def test_an_entry_under_the_wrong_name_is_not_believed(cache_folder):
    path, other = stored_entry(cache_folder), Spider(3, 3, "manhattan")
    expected = diffusion(other).value
    shutil.copy(path, *(set(cache_folder.rglob("*.json")) - {path}))
    with pytest.warns(StorageWarning, match="another request"):
        assert diffusion(other).value == expected


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS, errno.EACCES])
def test_a_failed_write_does_not_cost_the_answer(cache_folder, monkeypatch, code):
    def fail(draft, path):
        assert draft.stat().st_size
        raise OSError(code, errno.errorcode[code])

    monkeypatch.setattr(Path, "replace", fail)
    with pytest.warns(StorageWarning, match=errno.errorcode[code]):
        assert str(diffusion(UNSHIPPED).value) == "2/25"
    assert cache.entries() == []


def test_a_cache_that_cannot_exist_gets_one_warning(cache_folder, monkeypatch):
    (cache_folder / "file").touch()
    monkeypatch.setenv("EXACTSPIDER_CACHE", str(cache_folder / "file" / "cache"))
    result = invoke("diffusion --legs 3 --span 2 --metric manhattan")
    assert (result.exit_code, result.stderr.count("Warning: could not write")) == (0, 1)
    assert "D = 2/25" in result.stdout


def test_a_kill_during_a_write_leaves_no_entry(cache_folder):
    path = stored_entry(cache_folder)
    path.rename(f"{path}.0123456789abcdef.partial").write_text('{"format": 1, "sha')
    assert diffusion(UNSHIPPED).source == "computed"
    assert "unfinished write" in invoke("cache list").stdout


@pytest.mark.filterwarnings("error")
def test_concurrent_writers_never_show_half_an_entry():
    result = diffusion(UNSHIPPED)

    def write_and_read(_):
        cache.store(UNSHIPPED, result)
        return cache.load(UNSHIPPED, exact=True).classes

    with ThreadPoolExecutor(8) as pool:
        assert set(pool.map(write_and_read, range(200))) == {result.classes}


def test_clearing_spares_other_files(cache_folder):
    notes = stored_entry(cache_folder).with_name("notes.json")
    notes.write_text("mine")
    assert "3 legs, span 2, manhattan" in invoke("cache list").stdout
    assert "Deleted 1 file" in invoke("cache clear").stdout
    assert list(cache_folder.rglob("*.json")) == [notes]


@pytest.mark.filterwarnings("error")
def test_a_cache_in_format_1_opens_whole(cache_folder):
    shutil.copytree(
        ROOT / "tests/released/samples/cache-format-1", cache_folder, dirs_exist_ok=True
    )
    for spider in (UNSHIPPED, Spider(3, 2, "euclidean", gait="1,0")):
        assert diffusion(spider) == replace(diffusion(spider, cache=False), source="cache")
    stored = enclosure(Spider(3, 7, "manhattan"), 20, Options())
    assert stored.source == "cache"
    assert diffusion(Spider(3, 7, "manhattan"), cache=False).value in stored.bounds

    done = []
    resumed = diffusion(Spider(3, 5), cache=False, progress=lambda *report: done.append(report))
    assert next(bits for stage, bits, _ in done if stage == "Lifting") > 0
    assert resumed.value == diffusion(Spider(3, 5)).value
