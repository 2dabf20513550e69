"""Telling someone that their request or application was declined."""

from collections.abc import Sequence
from datetime import date

from django.utils.translation import override
from msgspec import convert

from billing.lifecycle.models import Application, Request
from billing.statements.display.printing import contract_letterhead, letterhead
from billing.statements.document import Addressee, Issuer
from core import blocks, formats, outbox
from core.blocks import Block
from core.language import in_japanese
from core.models import OutboxMessage

LETTER = "declined"
_TITLE = "お申込みについてのお知らせ"


def tell(asked: Request | Application, reason: str) -> None:
    if isinstance(asked, Request):
        customer = asked.contract.customer
        language = customer.language
        context = {"name": customer.name, "kind": asked.kind}
    else:
        language = asked.language
        with override(language):
            context = {"name": asked.name, "plan": asked.plan.title}
    key = f"declined:{asked._meta.model_name}:{asked.pk}"
    outbox.queue("declined", [outbox.Notice(key, _address(asked), language, {**context, "reason": reason})])


def address(message: OutboxMessage) -> str:
    return _address(_asked(message.event))


def _address(asked: Request | Application) -> str:
    return asked.user.email if asked.user else ""


def _asked(event: str) -> Request | Application:
    name, pk = event.split(":")
    return Request.objects.get(pk=pk) if name == "request" else Application.objects.get(pk=pk)


@in_japanese()
def letters(events: Sequence[str], day: date) -> list[list[Block]]:
    return [_letter(_asked(event), day) for event in events]


def _letter(asked: Request | Application, day: date) -> list[Block]:
    if isinstance(asked, Request):
        head = contract_letterhead(_TITLE, asked.contract, day)
        facts = [("お手続き", asked.get_kind_display()), ("契約番号", asked.contract.number)]
    else:
        place = asked.postal_address
        applicant = Addressee(asked.name, "", "", place.address, place.postal_code)
        head = letterhead(_TITLE, applicant, convert(asked.plan.retailer, Issuer, from_attributes=True))
        facts = [("料金プラン", asked.plan.title)]
    return [
        head,
        blocks.paragraph("申し訳ございませんが、次のお申込みをお受けできませんでした。"),
        blocks.facts([*facts, ("お申込み日", formats.day(asked.asked_date)), ("理由", asked.answer)]),
    ]
