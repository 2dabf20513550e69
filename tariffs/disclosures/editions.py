"""Which text applies when. A document has a new edition whenever its text or its plans' rates change."""

import difflib
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from django.db.models import QuerySet

from core.blocks import text_of
from core.dates import DAY
from tariffs.disclosures.drawing import Drawn
from tariffs.disclosures.models import Disclosure, DisclosureVersion
from tariffs.models import Plan
from tariffs.ratebook import RateBook


class Edition(NamedTuple):
    version: DisclosureVersion
    since: date
    day: date  # whose tariffs it is drawn with


class SectionChange(NamedTuple):
    title: str
    lines: list[tuple[bool, str]]  # whether the line was added rather than removed, and the line


def published() -> QuerySet[DisclosureVersion]:
    versions = DisclosureVersion.objects.current().select_related("disclosure__retailer")
    return versions.order_by("effective_date", "pk")


def important_matters(plan: Plan, day: date) -> DisclosureVersion | None:
    """The version to give someone who takes the plan on that day."""
    kind = Disclosure.Kind.IMPORTANT_MATTERS
    return published().filter(disclosure__plans=plan, disclosure__kind=kind, effective_date__lte=day).last()


def editions(disclosure: Disclosure, plans: Iterable[Plan], book: RateBook, today: date) -> list[Edition]:
    """Oldest first, those announced for later included. Only revisions of `plans` make a new one."""
    versions = list(published().filter(disclosure=disclosure))
    days = {version.effective_date for version in versions}
    if disclosure.kind == Disclosure.Kind.NOTICE or not versions:
        return [Edition(version, version.effective_date, version.effective_date) for version in versions]
    starts = sorted(days | {day for plan in plans for day in book.revision_dates(plan) if day > min(days)})
    return [
        Edition(
            next(v for v in reversed(versions) if v.effective_date <= since),
            since,
            max(since, min(today, end - DAY)),
        )
        for since, end in zip(starts, [*starts[1:], date.max], strict=True)
    ]


def in_force(listed: list[Edition], day: date) -> Edition:
    return next((edition for edition in reversed(listed) if edition.since <= day), listed[0])


def changes(old: Drawn, new: Drawn) -> list[SectionChange]:
    before, after = _lines(old), _lines(new)
    found = []
    for title in {**after, **before}:
        a, b = before.get(title, []), after.get(title, [])
        lines: list[tuple[bool, str]] = []
        for tag, a1, a2, b1, b2 in difflib.SequenceMatcher(None, a, b, autojunk=False).get_opcodes():
            if tag != "equal":
                lines += [(False, line) for line in a[a1:a2]] + [(True, line) for line in b[b1:b2]]
        if lines:
            found.append(SectionChange(title, lines))
    return found


def _lines(drawn: Drawn) -> dict[str, list[str]]:
    lines: dict[str, list[str]] = {}
    for section in drawn.sections:
        plans = ""
        for block in section.blocks:
            if block["type"] == "heading":
                plans = f"［{block['text']}］" if block["level"] == 4 else ""
            if block.get("level") != 4:  # a figure is shown with the plans that it belongs to
                lines.setdefault(section.title, []).extend(plans + line for line in text_of(block))
    return lines
