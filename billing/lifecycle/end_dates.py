"""Correcting an end date that was mistyped, or entered on the wrong contract."""

from collections.abc import Iterator
from datetime import date

from django.db import transaction

from billing.contracts import amendments
from billing.contracts.faults import contract_faults, overlap_faults
from billing.contracts.locks import lock_contracts
from billing.contracts.models import Contract
from billing.lifecycle import gas_set_ending, termination
from billing.lifecycle.deliveries import Courier
from billing.lifecycle.models import Delivery
from billing.metering.clashes import meter_clashes
from core import audit, formats
from core.db.locks import lock
from core.errors import RefusalError
from core.language import in_japanese
from tariffs.models import Fuel

_CORRECTED = ("end_date", "ending", "two_year_waived", "forwarding_postal_code", "forwarding_address")


def require_correctable(contract: Contract) -> date:
    """Returns its end date."""
    if not contract.end_date:
        raise RefusalError("この契約に解約日はありません。解約は、契約の手続きから行います。")
    if contract.ending == Contract.Ending.COOLING_OFF:
        raise RefusalError("クーリング・オフされた契約です。供給を続けるには、新しいお申込みが必要です。")
    return contract.end_date


@transaction.atomic
@in_japanese()
def correct(
    contract: Contract, *, end_date: date | None, today: date, actor: audit.Actor, reason: str
) -> None:
    """Without a date, the contract goes on. The customer is told either way."""
    lock("importing")
    lock_contracts(Contract.objects.filter(premises=contract.premises_id))
    contract = Contract.objects.in_detail().get(pk=contract.pk)
    mistaken = require_correctable(contract)
    if end_date == mistaken:
        raise RefusalError("登録済みの内容と同じです。")
    if end_date and contract.ending == Contract.Ending.TERMINATED:
        termination.require_not_sooner(contract, end_date)
    contract.end_date = end_date
    if end_date is None:
        contract.ending = contract.forwarding_postal_code = contract.forwarding_address = ""
        contract.two_year_waived = contract.two_year_waived and contract.two_year_until is not None
    for cause in _faults(contract):
        raise RefusalError(cause)
    values = {name: getattr(contract, name) for name in _CORRECTED}
    amendments.change_fields(contract, actor=actor, action="解約日の訂正", reason=reason, **values)

    courier = Courier()
    event = f"corrected-{contract.deliveries.count()}"
    details = [
        ("お手続き", "解約日の訂正"),
        ("訂正前の解約日", formats.day(mistaken)),
        ("訂正後の解約日", formats.day(end_date) if end_date else "なし（ご契約は続きます）"),
        ("理由", reason),
    ]
    kind = Delivery.Reason.END if end_date else Delivery.Reason.CHANGE
    # No term changes, so this never waits for a document that is incomplete.
    courier.add(contract, kind, event, today, details, with_document=False)
    if contract.fuel == Fuel.GAS:
        for partner in contract.premises.contracts.filter(fuel=Fuel.ELECTRICITY).in_detail():
            gas_set_ending.move_back(partner, mistaken, courier, actor=actor)
            gas_set_ending.move_to_solo(partner, courier, actor=actor)
    courier.send()


def _faults(contract: Contract) -> Iterator[str]:
    for _field, cause in contract_faults(contract, None):
        yield cause
    yield from overlap_faults(contract)
    yield from meter_clashes(contract, contract.meters.all()).refusals
