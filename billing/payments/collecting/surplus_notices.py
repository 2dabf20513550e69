"""Telling a customer that a debit or card payment will take more than their corrected bill."""

from collections.abc import Collection as Many
from collections.abc import Sequence
from datetime import date
from typing import Any

from django.utils.translation import gettext as _

from billing.contracts.models import Contract
from billing.payments.collecting import in_flight
from billing.payments.collecting.dues import DRAWN
from billing.payments.models import Collection
from billing.statements.display.printing import contract_letterhead
from core import blocks, formats, outbox
from core.blocks import Block
from core.models import OutboxMessage
from tariffs.models import PaymentMethod

LETTER = "surplus"


def tell(contract_ids: Many[int], corrected: Many[str], *, event: dict[int, str]) -> None:
    """`corrected` are bill numbers. `event` names each contract's correction, so that it is told once."""
    notices = []
    for sent in in_flight.sent_requests(contract_ids):
        request = sent.request
        if not (sent.surplus and request.batch.method in DRAWN and sent.is_for(corrected)):
            continue
        contract, customer = request.contract, request.contract.customer
        context = {
            "name": customer.name,
            "contract": contract.number,
            "date": request.batch.date if request.batch.method == PaymentMethod.DEBIT else None,
            "amount": request.amount,
            "surplus": sent.surplus,
            "is_ending": contract.end_date is not None,
        }
        key = f"surplus:{request.pk}:{event[contract.pk]}"
        notices.append(outbox.Notice(key, customer.email, customer.language, context))
    outbox.queue("surplus", notices)


def refresh_mail(message: OutboxMessage, today: date) -> dict[str, Any] | None:
    """The bill may have been corrected again, or the request have failed, since the mail was queued."""
    request = Collection.objects.get(pk=message.event.partition(":")[0])
    if request.state not in (Collection.State.REQUESTED, Collection.State.COLLECTED):
        return None
    for sent in in_flight.sent_requests([request.contract_id]):
        if sent.request == request:
            return {**message.context, "surplus": sent.surplus} if sent.surplus else None
    return message.context  # the money has come, so the surplus is what it was


def letter_subject(message: OutboxMessage) -> str:
    request, _colon, correction = message.event.partition(":")
    return f"{request}:{message.context['surplus']}:{correction}"


def surplus_letters(subjects: Sequence[str], day: date) -> list[list[Block]]:
    """A subject starts with a request's id and its surplus. Of two for one request, the later stands."""
    surpluses = {int(pk): int(surplus) for pk, surplus in (subject.split(":")[:2] for subject in subjects)}
    requests = list(Collection.objects.filter(pk__in=surpluses).select_related("batch").order_by("pk"))
    contracts = Contract.objects.for_post().in_bulk({request.contract_id for request in requests})
    return [_letter(contracts[each.contract_id], each, surpluses[each.pk], day) for each in requests]


def _letter(contract: Contract, request: Collection, surplus: int, day: date) -> list[Block]:
    if contract.end_date:
        how = _("差額は、残りのご請求があればそれに充て、残った分をご返金します。")
    else:
        how = _("差額は、次のご請求に充てます。ご返金をご希望のときは、お問い合わせください。")
    is_debit = request.batch.method == PaymentMethod.DEBIT
    facts = [
        (_("振替日"), formats.day(request.batch.date) if is_debit else ""),
        (_("お支払いになる額"), formats.yen(request.amount)),
        (_("契約番号"), contract.number),
    ]
    return [
        contract_letterhead(_("訂正前の額でのお支払いについて"), contract, day),
        blocks.paragraph(
            _(
                "ご請求を訂正しましたが、金融機関などへの依頼が済んでいたため、訂正前の額でのお支払いとなります。申し訳ございません。"
            )
        ),
        blocks.amount(_("お返しする差額"), formats.yen(surplus)),
        blocks.facts(facts),
        blocks.paragraph(how),
    ]
