"""A throwaway installation of Kenshin, driven through its command line. Tests and benchmarks use it."""

import contextlib
import os
import re
import signal
import socket
import subprocess
import sys
import tempfile
import time
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import psycopg
import redis

ROOT = Path(__file__).resolve().parent.parent


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_until(condition: Callable[[], object], what: str, seconds: float = 120) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(f"gave up waiting for {what}")
        time.sleep(0.02)


@contextlib.contextmanager
def scratch_database(server_url: str, copy_of: str = "") -> Iterator[str]:
    """The URL of a new database on that server, which is dropped afterwards."""
    name = f"kenshin_scratch_{uuid.uuid4().hex[:12]}"
    template = f" TEMPLATE {urlsplit(copy_of).path[1:]}" if copy_of else " TEMPLATE template0 ENCODING 'UTF8'"
    with psycopg.connect(server_url, autocommit=True) as server:
        server.execute(f"CREATE DATABASE {name}{template}")
    try:
        parts = urlsplit(server_url)
        yield f"{parts.scheme}://{parts.netloc}/{name}" + (f"?{parts.query}" if parts.query else "")
    finally:
        with psycopg.connect(server_url, autocommit=True) as server:
            server.execute(f"DROP DATABASE {name} WITH (FORCE)")


class RedisServer:
    """A Redis of our own on a free loopback port, so that emptying or killing it harms nobody."""

    def __init__(self, *, certificate: Path | None = None, key: Path | None = None) -> None:
        """With a certificate and its key, it speaks only TLS."""
        self.port = free_port()
        self.url = f"{'rediss' if certificate else 'redis'}://127.0.0.1:{self.port}/0"
        self._listening = ["--port", str(self.port)]
        if certificate:
            self._listening = ["--port", "0", "--tls-port", str(self.port), "--tls-auth-clients", "no"]
            self._listening += ["--tls-cert-file", str(certificate), "--tls-key-file", str(key)]

    def __enter__(self) -> "RedisServer":
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def start(self) -> None:
        command = ["redis-server", "--bind", "127.0.0.1", *self._listening, "--save", ""]
        self._folder = tempfile.TemporaryDirectory(prefix="kenshin-redis-")
        log = Path(self._folder.name, "log")
        with log.open("w") as output:
            self._process = subprocess.Popen(command, cwd=self._folder.name, stdout=output, stderr=output)
        # Its own word, since an open port might be that of someone else who took it first.
        wait_until(lambda: "Ready to accept" in log.read_text() or self._process.poll() is not None, "Redis")
        if self._process.poll() is not None:
            raise RuntimeError(log.read_text())

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()
        self._folder.cleanup()

    @contextlib.contextmanager
    def frozen(self) -> Iterator[None]:
        """Meanwhile it accepts connections and answers none."""
        self._process.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self._process.send_signal(signal.SIGCONT)

    def restart(self) -> None:
        """It saves nothing, so it comes back empty."""
        self.stop()
        self.start()

    def empty(self) -> None:
        with redis.Redis(port=self.port, host="127.0.0.1") as client:
            client.flushall()


class Installation:
    """Leaving its `with` block ends every process that it started."""

    def __init__(self, folder: Path, *, program: list[str] | None = None, **variables: str) -> None:
        self.folder = folder
        folder.mkdir(parents=True, exist_ok=True)
        self.program = program or [sys.executable, str(ROOT / "manage.py")]
        ours = ("KENSHIN_", "DATABASE_URL", "REDIS_URL", "EMAIL_URL", "DJANGO_", "PYTHONPATH")
        self.env = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
        self.env |= {"KENSHIN_DATA_DIR": str(folder / "data"), **variables}
        self._started: list[subprocess.Popen[str]] = []

    def __enter__(self) -> "Installation":
        return self

    def __exit__(self, *_: object) -> None:
        for process in self._started:
            self.kill(process)

    def run(self, *arguments: object, check: bool = True) -> subprocess.CompletedProcess[str]:
        command = [*self.program, *map(str, arguments)]
        done = subprocess.run(
            command, env=self.env, cwd=self.folder, capture_output=True, encoding="utf-8", timeout=900
        )
        if check and done.returncode:
            raise RuntimeError(
                f"{arguments} exited {done.returncode}:\n{done.stdout[-2000:]}{done.stderr[-4000:]}"
            )
        return done

    def start(self, *arguments: object, **options: Any) -> subprocess.Popen[str]:
        """Start a command in a process group of its own. Its output goes to `log(process)`."""
        with (self.folder / f"process-{len(self._started)}.log").open("w") as log:
            process = subprocess.Popen(
                [*self.program, *map(str, arguments)],
                **{"env": self.env, "cwd": self.folder, "stdout": log, "stderr": log, **options},
                text=True,
                start_new_session=True,
            )
        self._started.append(process)
        return process

    def log(self, process: subprocess.Popen[str]) -> str:
        path = self.folder / f"process-{self._started.index(process)}.log"
        return path.read_text("utf-8", errors="replace")  # it may be in the middle of a character

    def kill(self, process: subprocess.Popen[str]) -> None:
        if process.returncode is None:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()

    def worker(self, concurrency: int = 2) -> subprocess.Popen[str]:
        process = self.start("worker", "--concurrency", concurrency)
        wait_until(lambda: " ready." in self.log(process) or process.poll() is not None, "the worker")
        if process.poll() is not None:
            raise RuntimeError(self.log(process))
        return process

    def serve(self, command: str = "serve", *arguments: object) -> tuple[subprocess.Popen[str], str]:
        process = self.start(command, "--port", 0, *arguments)
        address = re.compile(r"(http://127\.0\.0\.1:\d+)/")
        wait_until(lambda: address.search(self.log(process)) or process.poll() is not None, "the server", 300)
        if process.poll() is not None:
            raise RuntimeError(self.log(process))
        return process, address.findall(self.log(process))[0]
