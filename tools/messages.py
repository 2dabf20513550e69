"""Brings the catalogues up to date with the source and compiles them, without GNU gettext."""

import ast
import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from babel.messages import extract
from babel.messages.catalog import Catalog
from babel.messages.mofile import write_mo
from babel.messages.pofile import escape, read_po
from django.utils.translation.template import templatize

ROOT = Path(__file__).resolve().parent.parent
PACKAGES = ("core", "tariffs", "billing", "portal")

# Which arguments of each function are the context ("c"), the message and its plural.
_KEYWORDS: dict[str, tuple[int | tuple[int, str], ...]] = {
    **dict.fromkeys(("_", "gettext", "gettext_lazy", "gettext_noop"), (1,)),
    **dict.fromkeys(("ngettext", "ngettext_lazy"), (1, 2)),
    **dict.fromkeys(("pgettext", "pgettext_lazy"), ((1, "c"), 2)),
    **dict.fromkeys(("npgettext", "npgettext_lazy"), ((1, "c"), 2, 3)),
}


class Key(NamedTuple):
    id: str
    context: str = ""
    plural: str = ""

    @classmethod
    def of(cls, message: str | tuple[str, ...] | list[str], context: str | None) -> "Key":
        singular, plural = (message, "") if isinstance(message, str) else message
        return cls(singular, context or "", plural)


def templates(root: Path = ROOT) -> list[Path]:
    return sorted(path for path in (root / "templates").rglob("*") if path.suffix in (".html", ".txt"))


def _sources(root: Path) -> Iterator[str]:
    for package in PACKAGES:
        for path in (root / package).rglob("*.py"):
            yield (code := path.read_text(encoding="utf-8"))
            # Before Python 3.12 an f-string is a single token, so Babel sees no call inside it.
            fields = (
                node.value for node in ast.walk(ast.parse(code)) if isinstance(node, ast.FormattedValue)
            )
            yield "\n".join(map(ast.unparse, fields))
    for path in templates(root):
        code = templatize(path.read_text(encoding="utf-8"), origin=str(path))
        # Django keeps the template's indentation, which Python's tokenizer would refuse.
        yield re.sub(r"(?m)^[ \t]+", "", code)


def used(root: Path = ROOT) -> set[Key]:
    """Every message in the Python source and the templates."""
    return {
        Key.of(message, context)
        for source in _sources(root)
        for _line, message, _comments, context in extract.extract(
            "python", io.BytesIO(source.encode()), _KEYWORDS
        )
    }


def read(path: Path) -> Catalog:
    with path.open("rb") as po:
        return read_po(po, abort_invalid=True)


def update(path: Path, keys: set[Key]) -> list[Key]:
    """Rewrite the catalogue to hold just these messages, and compile it. Returns those left to translate."""
    known = {Key.of(message.id, message.context): message for message in read(path) if message.id}
    # Babel's writer would stamp the header with the time, so that no two runs agree.
    entries, wanting = [path.read_text(encoding="utf-8").split("\n\n")[0].rstrip()], []
    for key in sorted(keys):
        old = known.get(key)
        string = old.string if old and old.string else ""
        forms = [string] * (2 if key.plural else 1) if isinstance(string, str) else list(string)
        lines = [f"# {comment}" for comment in old.user_comments] if old else []
        if old and old.fuzzy:
            lines.append("#, fuzzy")
        if key.context:
            lines.append(f"msgctxt {escape(key.context)}")
        lines.append(f"msgid {escape(key.id)}")
        if key.plural:
            lines.append(f"msgid_plural {escape(key.plural)}")
            lines += [f"msgstr[{index}] {escape(form)}" for index, form in enumerate(forms)]
        else:
            lines.append(f"msgstr {escape(forms[0])}")
        entries.append("\n".join(lines))
        if not all(forms) or (old and old.fuzzy):
            wanting.append(key)
    path.write_text("\n\n".join(entries) + "\n", encoding="utf-8")
    compile_catalogue(path)
    return wanting


def compile_catalogue(path: Path) -> None:
    with path.with_suffix(".mo").open("wb") as mo:
        write_mo(mo, read(path))


def main() -> None:
    for path in ROOT.glob("locale/allauth/*/LC_MESSAGES/django.po"):
        compile_catalogue(path)
    keys = used()
    for path in sorted(ROOT.glob("locale/*/LC_MESSAGES/django.po")):
        wanting = update(path, keys)
        for key in wanting:
            print(escape(key.id))
        print(f"{path.relative_to(ROOT)}: {len(keys)} messages, {len(wanting)} to translate")


if __name__ == "__main__":
    main()
