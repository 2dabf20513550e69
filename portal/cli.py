"""Entry point of `kenshin` and `manage.py`."""

import gc
import io
import os
import sys
from importlib.metadata import version

import django
from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line

from portal import data_dir


def main() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "portal.settings"
    # Results are UTF-8 whatever the locale, since scripts read them.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    if sys.argv[1:] in (["--version"], ["version"]):  # Django would give its own
        print(version("kenshin"))
        return
    try:
        if sys.argv[1:2] == ["demo"]:
            data_dir.switch_to_demo()
        # Django would report a settings error as an unknown command.
        __import__("portal.settings")
    except (ImproperlyConfigured, OSError) as error:
        sys.exit(f"kenshin: {error}")
    _load_django()
    execute_from_command_line(["kenshin", *sys.argv[1:]])


def _load_django() -> None:
    """What is loaded now lives as long as the process, so the cycle collector need never search it."""
    gc.disable()
    django.setup()
    gc.freeze()
    gc.enable()
