"""Hatch build hook: compiles the translations and ships the top-level assets inside `portal`."""

from pathlib import Path
from typing import Any

from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po
from hatchling.builders.hooks.plugin.interface import BuildHookInterface

ASSETS = ("templates", "static", "locale")


class AssetsHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root = Path(self.root)
        for source in root.glob("locale/**/*.po"):
            with source.open("rb") as po, source.with_suffix(".mo").open("wb") as mo:
                write_mo(mo, read_po(po))
        # An editable install reads the assets where they lie in the checkout.
        if version != "editable":
            for name in ASSETS:
                build_data["force_include"][str(root / name)] = f"portal/assets/{name}"
