"""The marks that may begin a line of a section: whom it is for, and that it is not a published term."""

import re
from collections.abc import Iterator, Sequence

from tariffs.disclosures import scopes
from tariffs.disclosures.scopes import Offer

DEFAULT = "{{既定}}"
FOOTNOTE = "※ は、約款の定めではなく、当社の運用上の取り扱いです。"

_OPENING = r"(?:[-*+] +|\d+[.)] +|#+ +|\| *)"  # of an item, a heading or a row
_LINE = re.compile(
    rf"(?P<opening>\s*{_OPENING}?)(?:\{{\{{対象[:：](?P<scope>.*?)\}}\}})?(?P<default>{re.escape(DEFAULT)})?(?P<text>.*)"
)
_LONE_PLACEHOLDER = re.compile(r"\{\{[^{}]*\}\}\s*")


def _lines(body: str) -> Iterator[re.Match[str]]:
    return (match for line in body.splitlines() if (match := _LINE.match(line)))


def scopes_in(body: str) -> list[str]:
    return [line["scope"] for line in _lines(body) if line["scope"]]


def defaults_in(body: str) -> list[str]:
    return [line["text"] for line in _lines(body) if line["default"]]


def unmarked(body: str) -> str:
    return "\n".join(line["opening"] + line["text"] for line in _lines(body))


def for_offers(body: str, offers: Sequence[Offer]) -> tuple[str, bool]:
    """The text that those plans' customers read, and whether it needs the footnote."""
    kept, has_default = [], False
    left_out = None  # the line that began the part that is being left out
    for line in _lines(body):
        if left_out and _belongs_to(line, left_out):
            continue
        left_out = None
        text = line["text"]
        if scope := line["scope"]:
            if not scopes.within(scope, offers):
                left_out = line
                continue
            label = scopes.label(scope, offers)
            if label and not text.startswith(label) and not _LONE_PLACEHOLDER.fullmatch(text):
                text = f"［{label}］{text}"
        if line["default"]:
            text, has_default = f"※{text}", True
        kept.append(line["opening"] + text)
    return "\n".join(kept).strip(), has_default


def _belongs_to(line: re.Match[str], first: re.Match[str]) -> bool:
    """A heading has all up to the next one. A paragraph or an item has the lines that carry it on."""
    if "#" in first["opening"]:
        return "#" not in line["opening"]
    if not line[0].strip() or line["scope"]:
        return False
    return not line["opening"].strip() or _indent(line) > _indent(first)


def _indent(line: re.Match[str]) -> int:
    return len(line[0]) - len(line[0].lstrip())
