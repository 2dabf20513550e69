"""The system's Chromium, for tests and screenshots."""

import shutil

# Without these it calls out to the network by itself.
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


def find() -> str | None:
    return shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
