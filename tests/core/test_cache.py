import os
import threading
from concurrent.futures import ThreadPoolExecutor

from core.cache import FolderCache


def test_a_crowd_of_entries_pushes_none_out(tmp_path):
    cache = FolderCache(tmp_path, {})
    for number in range(400):
        cache.set(f"attempts:{number}", number)
    assert [cache.get(f"attempts:{number}") for number in range(400)] == list(range(400))


def test_of_many_who_add_one_key_at_once_only_one_succeeds(tmp_path):
    together = threading.Barrier(8)

    def add_each(_):
        cache, won = FolderCache(tmp_path, {}), []
        for key in range(30):
            together.wait(120)
            if cache.add(key, True):
                won.append(key)
        return won

    with ThreadPoolExecutor(8) as threads:
        assert sorted(key for won in threads.map(add_each, range(8)) for key in won) == list(range(30))


def test_what_has_expired_can_be_added_again_and_is_swept_away_in_time(tmp_path):
    cache = FolderCache(tmp_path, {})
    cache.set("kept", 1, None)
    cache.set("again", 1, -1)
    cache.set("gone", 1, -1)
    assert (cache.get("gone"), cache.add("again", 2), len(list(tmp_path.glob("*.djcache")))) == (
        None,
        True,
        3,
    )
    os.utime(tmp_path / "swept", (0, 0))
    cache.set("again", 3)
    assert (cache.get("kept"), cache.get("again"), len(list(tmp_path.glob("*.djcache")))) == (1, 3, 2)
