"""The data folder. Settings import this, so it cannot use Django."""

import contextlib
import os
import secrets
import tempfile
from pathlib import Path

DEMO_MARK = "THIS-IS-A-DEMO"


def locate() -> Path:
    path = Path(os.environ.get("KENSHIN_DATA_DIR") or "var").resolve()
    path.mkdir(mode=0o700, parents=True, exist_ok=True)
    return path


def is_demo(path: Path) -> bool:
    return (path / DEMO_MARK).exists()


def switch_to_demo() -> None:
    """Point this process and its children at the demo's own folder, inside the data folder."""
    path = locate()
    if not is_demo(path):
        path /= "demo"
        path.mkdir(mode=0o700, exist_ok=True)
        (path / DEMO_MARK).touch()
    os.environ["KENSHIN_DATA_DIR"] = str(path)
    os.environ.pop("KENSHIN_SITE_URL", None)


def secret_key(path: Path) -> str:
    """The installation's key, generated on first use."""
    file = path / "secret-key"
    if not file.exists():
        # Linking a finished file makes processes that start together agree on one key.
        with tempfile.NamedTemporaryFile("w", dir=path) as fresh:
            fresh.write(secrets.token_urlsafe(50))
            fresh.flush()
            with contextlib.suppress(FileExistsError):
                os.link(fresh.name, file)
    return file.read_text().strip()
