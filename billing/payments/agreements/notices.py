"""Confirming an agreement in writing."""

from collections.abc import Collection, Sequence
from datetime import date
from typing import Any

from django.utils.translation import gettext as _

from billing.contracts.models import Contract
from billing.ledger.position import Position, position_of, positions
from billing.payments.agreements.schedule import still_to_pay
from billing.payments.collecting import slips
from billing.payments.collecting.dues import load_dues
from billing.payments.models import Payee
from billing.statements.display.printing import contract_letterhead
from core import blocks, formats, outbox
from core.blocks import Block
from core.models import OutboxMessage

KIND = "agreement"


def tell(contract: Contract, bill_numbers: Collection[str], today: date) -> None:
    """Whoever pays by their own means also gets a slip for each part."""
    position, customer = position_of(contract.pk), contract.customer
    event = position.last_entry.id if position.last_entry else 0
    context = {"name": customer.name, "contract": contract.number}
    outbox.queue(
        KIND, [outbox.Notice(f"{KIND}:{contract.pk}:{event}", customer.email, customer.language, context)]
    )
    if _payee(contract, today):
        dues = load_dues({contract.pk: position})[contract.pk]
        by_slip = {due.debt.collected_with for due in dues if not due.is_being_collected}
        slips.queue(by_slip.intersection(bill_numbers))


def refresh_mail(message: OutboxMessage, today: date) -> dict[str, Any] | None:
    """It gives the schedule as it stands when it is sent, and is not sent once all is paid."""
    contract = Contract.objects.get(number=message.context["contract"])
    position = position_of(contract.pk)
    if not (instalments := still_to_pay(position.unpaid)):
        return None
    schedule = [[str(day), amount] for day, amount in instalments]
    return {**message.context, "schedule": schedule}


def letters(subjects: Sequence[str], day: date) -> list[list[Block]]:
    """A subject starts with a contract's id. Two agreements that wait to be printed make one letter."""
    found = positions({int(subject.partition(":")[0]) for subject in subjects})
    contracts = Contract.objects.for_post().in_bulk(found)
    return [_letter(contracts[pk], found[pk], day) for pk in sorted(found) if still_to_pay(found[pk].unpaid)]


def _payee(contract: Contract, day: date) -> Payee | None:
    return Payee.objects.filter(retailer=contract.plan_on(day).plan.retailer_id).first()


def _letter(contract: Contract, position: Position, day: date) -> list[Block]:
    instalments = still_to_pay(position.unpaid)
    rows = [(formats.day(each.date), formats.yen(each.amount)) for each in instalments]
    content = [
        contract_letterhead(_("お支払いの予定のお知らせ"), contract, day),
        blocks.paragraph(_("ご相談いただいたお支払いを、次の予定で承りました。")),
        blocks.amount(_("合計"), formats.yen(sum(each.amount for each in instalments))),
        blocks.facts([(_("契約番号"), contract.number)]),
        blocks.table([_("お支払期日"), _("金額")], rows),
        blocks.paragraph(
            _(
                "各回の期日までのお支払いに、延滞利息や遅収加算額はかかりません。遅れたときは、その回の分だけが対象になります。"
            )
        ),
        blocks.paragraph(
            _(
                "口座振替やカードでお支払いのご請求は、各回の期日以降に当社から請求します。それ以外は、各回の振込用紙かお振込みでお支払いください。"
            )
        ),
        blocks.paragraph(_("この予定に含まれないご請求は、それぞれの期日までにお支払いください。")),
    ]
    if payee := _payee(contract, day):
        content += slips.ways_to_pay([], payee, day)
    return content
