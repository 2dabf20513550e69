"""Customers who read their pages without a pause, on loopback."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from http.client import HTTPConnection, HTTPException
from itertools import cycle
from urllib.parse import urlsplit


@dataclass
class Load:
    milliseconds: list[float] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    seconds: float = 0


@contextmanager
def loaded(address: str, visitors: list[tuple[str, list[str]]]) -> Iterator[Load]:
    """Each visitor, a session and its paths, keeps asking until the block ends."""
    load, stop, began = Load(), threading.Event(), time.perf_counter()

    def visit(session: str, paths: list[str]) -> None:
        for path in cycle(paths):
            if stop.is_set():
                return
            connection, asked = HTTPConnection(urlsplit(address).netloc, timeout=60), time.perf_counter()
            try:
                connection.request("GET", path, headers={"Cookie": f"sessionid={session}"})
                (response := connection.getresponse()).read()
                if response.status != 200:
                    load.errors.append(f"{path}: {response.status}")
            except (OSError, HTTPException) as error:
                load.errors.append(f"{path}: {error!r}")
            connection.close()
            load.milliseconds.append((time.perf_counter() - asked) * 1000)

    threads = [threading.Thread(target=visit, args=visitor) for visitor in visitors]
    for thread in threads:
        thread.start()
    try:
        yield load
    finally:
        stop.set()
        for thread in threads:
            thread.join()
        load.seconds = time.perf_counter() - began
