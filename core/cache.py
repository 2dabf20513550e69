"""Cache backends. Rate limits, used one-time codes and spent forms live here, so none may be dropped.

The database cannot stand in for Redis: on SQLite each write would wait for a bill run.
"""

import pickle
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from django.core.cache.backends.base import DEFAULT_TIMEOUT, BaseCache
from django.core.cache.backends.filebased import FileBasedCache
from django.core.cache.backends.redis import RedisCache
from django.core.files import locks

from core import redis_link

_SWEEP_SECONDS = 300
_UNANSWERED = object()


class FolderCache(FileBasedCache):
    """Django's file cache, but `add` is atomic among processes, and only what has expired is cleared away."""

    def __init__(self, folder: str | Path, params: dict[str, Any]) -> None:
        super().__init__(str(folder), params)
        self._folder = Path(folder)

    def add(self, key: Any, value: Any, timeout: Any = DEFAULT_TIMEOUT, version: int | None = None) -> bool:
        self._sweep_if_due()
        with self._locked():
            if self.has_key(key, version):
                return False
            super().set(key, value, timeout, version)
            return True

    def set(self, key: Any, value: Any, timeout: Any = DEFAULT_TIMEOUT, version: int | None = None) -> None:
        self._sweep_if_due()
        with self._locked():
            super().set(key, value, timeout, version)

    def _createdir(self) -> None:
        """Left to the first write, so that a folder which cannot be made stops no reader."""

    def _cull(self) -> None:
        """Django would delete a random third of the entries once there are 300."""

    def _is_expired(self, file: IO[bytes]) -> bool:
        """Django would also delete the file, which another process may just have replaced."""
        try:
            expiry = pickle.load(file)
        except (EOFError, pickle.UnpicklingError):  # left by a power cut
            return True
        return expiry is not None and expiry < time.time()

    @contextmanager
    def _locked(self) -> Iterator[None]:
        self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        with (self._folder / "lock").open("a") as file:
            locks.lock(file, locks.LOCK_EX)
            yield

    def _sweep_if_due(self) -> None:
        mark = self._folder / "swept"
        with suppress(FileNotFoundError):
            if time.time() - mark.stat().st_mtime < _SWEEP_SECONDS:
                return
        with self._locked():
            mark.touch()
        for path in self._folder.glob(f"*{self.cache_suffix}"):
            with self._locked(), suppress(FileNotFoundError), path.open("rb") as file:
                if self._is_expired(file):
                    path.unlink()


class RedisWithFolderCache(BaseCache):
    """Redis, with a copy of each entry in a folder, so that either alone is enough to go on with."""

    def __init__(self, url: str, params: dict[str, Any]) -> None:
        super().__init__(params)
        self._redis = RedisCache([url], {"OPTIONS": redis_link.TIMEOUTS})
        self._folder = FolderCache(params["OPTIONS"]["folder"], {})

    def get(self, key: Any, default: Any = None, version: int | None = None) -> Any:
        value = self._in_redis(lambda store: store.get(key, _UNANSWERED, version))
        if value is _UNANSWERED:  # Redis is down, or has come back empty
            value = self._in_folder(lambda store: store.get(key, _UNANSWERED, version))
        return default if value is _UNANSWERED else value

    def add(self, key: Any, value: Any, timeout: Any = DEFAULT_TIMEOUT, version: int | None = None) -> bool:
        """The key must be new to both."""
        in_folder = self._in_folder(lambda store: store.add(key, value, timeout, version))
        if in_folder is False:
            return False
        in_redis = self._in_redis(lambda store: store.add(key, value, timeout, version))
        if in_redis is False:
            self._in_folder(lambda store: store.delete(key, version))
            return False
        return _succeeded(in_redis, in_folder)

    def set(self, key: Any, value: Any, timeout: Any = DEFAULT_TIMEOUT, version: int | None = None) -> None:
        self._in_both(lambda store: store.set(key, value, timeout, version))

    def touch(self, key: Any, timeout: Any = DEFAULT_TIMEOUT, version: int | None = None) -> bool:
        return self._in_both(lambda store: store.touch(key, timeout, version))

    def delete(self, key: Any, version: int | None = None) -> bool:
        return self._in_both(lambda store: store.delete(key, version))

    def clear(self) -> None:
        self._in_both(lambda store: store.clear())

    def _in_both(self, call: Callable[[BaseCache], Any]) -> bool:
        return _succeeded(self._in_redis(call), self._in_folder(call))

    def _in_redis(self, call: Callable[[BaseCache], Any]) -> Any:
        if not redis_link.is_resting():
            with redis_link.tolerating_failure():
                return call(self._redis)
        return _UNANSWERED

    def _in_folder(self, call: Callable[[BaseCache], Any]) -> Any:
        try:
            return call(self._folder)
        except OSError:
            return _UNANSWERED


def _succeeded(*answers: Any) -> bool:
    """With nowhere to write, going on would lift every rate limit."""
    if all(answer is _UNANSWERED for answer in answers):
        raise OSError("neither Redis nor the data folder can be written to")
    return any(answer is True for answer in answers)
