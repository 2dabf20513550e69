"""Records what a release offers, and finds what a later version has taken away.

A record is a tree, and a later one may add to it anywhere. Otherwise:

- a list is a set, unless it is called `in_order`, and then it may grow only at its end;
- `required` may turn false, but nothing may become required or be added as required;
- any other value stays as it is.
"""

import argparse
import json
import sys
import tempfile
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from tools.installation import ROOT, Installation

FOLDER = ROOT / "tests/releases"
_WIDTH = 110


def version_of(checkout: Path) -> str:
    return tomllib.loads((checkout / "pyproject.toml").read_text("utf-8"))["project"]["version"]


def checkout_argument(description: str | None) -> Path:
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("checkout", nargs="?", type=Path, default=ROOT, help="by default, this one")
    return parser.parse_args().checkout.resolve()


def offered_by(checkout: Path) -> dict[str, Any]:
    probe = [sys.executable, str(ROOT / "tools/release_probe.py")]
    with tempfile.TemporaryDirectory() as folder:
        site = Installation(Path(folder), program=probe, PYTHONPATH=str(checkout), KENSHIN_DAILY_HOUR="24")
        return json.loads(site.run().stdout)


def broken_promises(old: Any, new: Any, path: tuple[str, ...] = ()) -> Iterator[str]:
    """Such as `commands > bill > flags > --dry-run: is gone`."""
    name = path[-1] if path else ""
    if isinstance(old, dict) and isinstance(new, dict):
        yield from _broken_in_mapping(old, new, path)
    elif name == "in_order":
        yield from _broken_in_mapping(_by_place(old), _by_place(new), path)
    elif isinstance(old, list) and isinstance(new, list):
        yield from (_fault((*path, str(item)), "is gone") for item in old if item not in new)
    elif name == "required":
        if new and not old:
            yield _fault(path[:-1], "is now required")
    elif old != new and not _gains_fractions(old, new, path):
        yield _fault(path, f"was {old!r} and is {new!r}")


def _gains_fractions(old: Any, new: Any, path: tuple[str, ...]) -> bool:
    """Tariffs that 0.1.0 could not hold have 2.8 m³ and 0.5 kW. What is whole is still sent as an integer."""
    quantities = {"usage", "usage_year_before", "sizes", "up_to"}
    field = path[-3:-2] if path[-2:-1] == ("items",) else path[-2:-1]
    return (old, new) == ("integer", "number") and "responses" in path and not quantities.isdisjoint(field)


def _broken_in_mapping(old: dict[str, Any], new: dict[str, Any], path: tuple[str, ...]) -> Iterator[str]:
    for key, promised in old.items():
        if key in new:
            yield from broken_promises(promised, new[key], (*path, key))
        else:
            yield _fault((*path, key), "is gone")
    for key, added in new.items():
        if key not in old and isinstance(added, dict) and added.get("required") is True:
            yield _fault((*path, key), "is new and required")


def _by_place(items: list[Any]) -> dict[str, Any]:
    return {str(place): item for place, item in enumerate(items, 1)}


def _fault(path: tuple[str, ...], what: str) -> str:
    return f"{' > '.join(path)}: {what}"


def as_json(value: Any, indent: str = "") -> str:
    """JSON in which whatever is short stays on one line, so that people can read it."""
    line, inner = json.dumps(value, ensure_ascii=False), indent + " "
    if len(line) <= _WIDTH or not isinstance(value, dict | list):
        return line
    if isinstance(value, list):
        lines = [inner + as_json(item, inner) for item in value]
    else:
        lines = [f"{inner}{as_json(key)}: {as_json(item, inner)}" for key, item in value.items()]
    opening, closing = line[0], line[-1]
    return opening + "\n" + ",\n".join(lines) + "\n" + indent + closing


def main() -> None:
    checkout = checkout_argument(__doc__)
    path = FOLDER / f"{version_of(checkout)}.offer.json"
    if path.exists():
        sys.exit(f"{path.name} exists, and the record of a release is never replaced.")
    path.write_text(as_json(offered_by(checkout)) + "\n", "utf-8")


if __name__ == "__main__":
    main()
