"""Telling a customer that the account which their contract is debited from has changed."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any, NamedTuple

from django.db import models
from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.contracts.models import Contract
from billing.payments.models import Mandate
from billing.statements.display.printing import contract_letterhead
from core import blocks, outbox
from core.blocks import Block
from core.language import in_japanese
from core.models import OutboxMessage

LETTER = "mandate"


class Event(models.TextChoices):
    PROPOSED = "proposed", gettext_lazy("振替口座のお申込みを受け付けました")
    WITHDRAWN = "withdrawn", gettext_lazy("振替口座のお申込みを取り消しました")
    REGISTERED = "registered", gettext_lazy("振替口座を登録しました")
    ENDED = "ended", gettext_lazy("振替口座の登録を終了しました")


class Change(NamedTuple):
    contract: Contract
    event: Event
    mandate: Mandate
    replaced: Mandate | None = None

    @property
    def name(self) -> str:
        """The event and the mandates' ids, from which `_changes` finds it again."""
        return ":".join([self.event, *(str(each.pk) for each in (self.mandate, self.replaced) if each)])

    @property
    def still_holds(self) -> bool:
        """Whatever became of a proposal has a notice of its own. A successor hears of no former account."""
        if self.mandate.of_former_holder:
            return False
        return self.event != Event.PROPOSED or self.mandate.state == Mandate.State.WAITING

    @property
    def title(self) -> str:
        return _("振替口座を変更しました") if self.replaced else str(self.event.label)

    @property
    def facts(self) -> list[tuple[str, str]]:
        """A mandate shows only the last digits of its number."""
        facts = [(_("契約番号"), self.contract.number), (_("口座"), str(self.mandate))]
        return [*facts, (_("これまでの口座"), str(self.replaced))] if self.replaced else facts

    @property
    def consequence(self) -> str:
        if self.event == Event.PROPOSED:
            return _("金融機関の確認が済むまでは、いまのお支払方法が続きます。")
        if self.event == Event.REGISTERED:
            return _("これから金融機関に依頼するご請求は、この口座から振り替えます。")
        return _("この口座への振替は、これからは依頼しません。お支払方法をお確かめください。")


def tell(changes: Iterable[Change]) -> None:
    outbox.queue("mandate", [_mail(change) for change in changes])


def _mail(change: Change) -> outbox.Notice:
    customer = change.contract.customer
    with translation.override(customer.language):
        context = {
            "name": customer.name,
            "contract": change.contract.number,
            "title": change.title,
            "facts": change.facts,
            "consequence": change.consequence,
        }
    return outbox.Notice(f"mandate:{change.name}", customer.email, customer.language, context)


def refresh_mail(message: OutboxMessage, today: date) -> dict[str, Any] | None:
    (change,) = _changes([message.event])
    return message.context if change.still_holds else None


@in_japanese()
def letters(names: Sequence[str], day: date) -> list[list[Block]]:
    return [
        [
            contract_letterhead("振替口座のお知らせ", change.contract, day),
            blocks.paragraph(f"{change.title}。{change.consequence}"),
            blocks.facts(change.facts),
            blocks.paragraph(_("お心当たりがないときは、すぐに当社へご連絡ください。")),
        ]
        for change in _changes(names)
        if change.still_holds
    ]


def _changes(names: Sequence[str]) -> list[Change]:
    parts = [name.split(":") for name in names]
    mandates = Mandate.objects.in_bulk({int(pk) for _event, *ids in parts for pk in ids})
    contracts = Contract.objects.for_post().in_bulk({each.contract_id for each in mandates.values()})
    changes = []
    for event, *ids in parts:
        mandate, *replaced = (mandates[int(pk)] for pk in ids)
        changes.append(Change(contracts[mandate.contract_id], Event(event), mandate, *replaced))
    return changes
