"""What the other parts of the settings start from."""

import os
from urllib.parse import urlsplit

import environ
from django.core.exceptions import ImproperlyConfigured

from portal import data_dir

env = environ.Env()

DATA_DIR = data_dir.locate()
DEMO = data_dir.is_demo(DATA_DIR)

SITE_URL = (os.environ.get("KENSHIN_SITE_URL") or "http://127.0.0.1:8000").rstrip("/")
if urlsplit(SITE_URL).scheme not in ("https", "http"):
    raise ImproperlyConfigured("KENSHIN_SITE_URL must start with https://")
SITE_NAME = "見本エナジー" if DEMO else os.environ.get("KENSHIN_SITE_NAME") or "Kenshin"
SITE_HOST = urlsplit(SITE_URL).hostname or ""


def service_url(name: str, *schemes: str) -> str:
    # The demo's made-up data must never reach a real database, broker or mail server.
    url = "" if DEMO else os.environ.get(name, "")
    if url and urlsplit(url).scheme not in schemes:
        raise ImproperlyConfigured(f"{name} must start with {schemes[0]}://")
    return url
