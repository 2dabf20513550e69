"""Saying which sections of a published version answer the checklist. It notifies nobody."""

from collections.abc import Mapping

from django.db import transaction

from core import approval, audit
from core.db.locks import lock
from core.errors import RefusalError
from core.models import Status
from tariffs.disclosures import checklist
from tariffs.disclosures.models import DisclosureVersion


@transaction.atomic
def answer(version: DisclosureVersion, places: Mapping[str, int], *, actor: audit.Actor, reason: str) -> None:
    """`places` has, by item, the index of the section. It replaces what was said before."""
    if version.status != Status.PUBLISHED:
        raise RefusalError("下書きの記載事項は、入力画面で節ごとに指定してください。")
    lock(approval.PUBLISHING)
    before = _described(version)
    version.later_answers.all().delete()
    for item, place in places.items():
        version.later_answers.create(item=item, place=place)
    if changes := audit.differences(before, _described(version)):
        audit.record(actor, "記載事項の指定", version, changes, reason)


def _described(version: DisclosureVersion) -> dict[str, str]:
    names, texts = dict(checklist.CHOICES), version.texts()
    return {names[each.item]: texts[each.place].title for each in version.later_answers.all()}
