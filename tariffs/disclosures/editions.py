"""Which text applies when. A document has a new edition whenever its text or its plans' rates change."""

import difflib
from collections.abc import Iterable
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from django.db.models import QuerySet

from core.blocks import text_of
from core.dates import DAY
from tariffs.disclosures.drawing import Drawn
from tariffs.disclosures.models import Disclosure, DisclosureVersion
from tariffs.models import Plan
from tariffs.published import PublishedRates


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


def editions(
    disclosure: Disclosure, plans: Iterable[Plan], rates: PublishedRates, today: date
) -> list[Edition]:
    """Oldest first, those announced for later included. Only revisions of `plans` make a new one."""
    versions = list(published().filter(disclosure=disclosure))
    if disclosure.kind == Disclosure.Kind.NOTICE or not versions:
        return [Edition(version, version.effective_date, version.effective_date) for version in versions]
    days = {version.effective_date for version in versions}
    for plan in plans:
        days |= {day for day in rates.revision_dates(plan) if day > versions[0].effective_date}
    found = []
    for since, end in pairwise([*sorted(days), date.max]):
        version = next(each for each in reversed(versions) if each.effective_date <= since)
        # Its day nearest to today: the last of a past edition, and the first of one that is yet to come.
        day = max(since, min(today, end - DAY))
        found.append(Edition(version, since, day))
    return found


def in_force(listed: list[Edition], day: date) -> Edition:
    return next((edition for edition in reversed(listed) if edition.since <= day), listed[0])


def changes(old: Drawn, new: Drawn) -> list[SectionChange]:
    before, after = _lines(old), _lines(new)
    found = []
    for title in {**after, **before}:
        old_lines, new_lines = before.get(title, []), after.get(title, [])
        matcher = difflib.SequenceMatcher(None, old_lines, new_lines, autojunk=False)
        lines: list[tuple[bool, str]] = []
        for tag, old_start, old_end, new_start, new_end in matcher.get_opcodes():
            if tag != "equal":
                lines += [(False, line) for line in old_lines[old_start:old_end]]
                lines += [(True, line) for line in new_lines[new_start:new_end]]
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
