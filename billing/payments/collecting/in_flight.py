"""Requests that await their results, while what is owed changes under them."""

from collections import defaultdict
from collections.abc import Collection as Many
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from django.conf import settings
from django.db import transaction
from django.db.models import F

from billing.contracts.locks import lock_contracts
from billing.contracts.models import Contract
from billing.ledger.debts import Debt
from billing.ledger.position import Position, positions
from billing.payments.collecting.dues import Due, load_dues
from billing.payments.models import Batch, Collection
from core import formats
from core.db.bulk import among, id_ranges
from tariffs.models import PaymentMethod


class Sent(NamedTuple):
    """A request that has left, and so can no longer be changed."""

    request: Collection
    debts: list[Debt]  # what it was for, under whichever bills they now are

    @property
    def owed(self) -> int:
        return sum(debt.owed for debt in self.debts)

    @property
    def surplus(self) -> int:
        return max(0, self.request.amount - self.owed)

    def is_for(self, bill_numbers: Many[str]) -> bool:
        return any(debt.answers_to(number) for debt in self.debts for number in bill_numbers)

    @property
    def warning(self) -> str:
        """For staff who are about to change its bill."""
        return (
            f"{self.request.batch} で {formats.yen(self.request.amount)} を請求済みです。"
            "訂正や取消をしても、この額のまま収納されます。多すぎる分は、次の請求に充てるか返金します。"
        )


def debts_of(request: Collection, position: Position) -> list[Debt]:
    return [
        debt
        for debt in position.debts
        if debt.entry_id == request.entry_id and debt.answers_to(request.bill_number)
    ]


def owed_now(request: Collection, position: Position) -> int:
    return sum(debt.owed for debt in debts_of(request, position))


def sent_requests(contract_ids: Many[int]) -> Iterator[Sent]:
    out = Collection.objects.still_to_come().filter(contract__in=contract_ids, batch__sent=True)
    requests = list(out.select_related("batch", "contract__premises__customer").order_by("pk"))
    found = positions({request.contract_id for request in requests})
    for request in requests:
        yield Sent(request, debts_of(request, found[request.contract_id]))


def warnings_by_bill(contract_ids: Many[int]) -> dict[str, str]:
    warnings: dict[str, list[str]] = defaultdict(list)
    for sent in sent_requests(contract_ids):
        for number in {debt.collected_with for debt in sent.debts}:
            warnings[number].append(sent.warning)
    return {number: " ".join(texts) for number, texts in warnings.items()}


def outdated_unsent(found: Mapping[int, Position]) -> Iterator[tuple[Collection, list[Debt]]]:
    """Each request in an unsent batch that no longer fits, with the debts that it should now ask for."""
    waiting = Collection.objects.in_flight().filter(among("contract_id", found), batch__sent=False)
    requests = [each for each in waiting.select_related("batch").order_by("pk") if each.contract_id in found]
    dues = load_dues({request.contract_id: found[request.contract_id] for request in requests})
    for request in requests:
        own = [due for due in dues[request.contract_id] if due.collection == request]
        debts = [due.debt for due in own if _still_fits(due, request)]
        has_moved = len(debts) == 1 and debts[0].collected_with != request.bill_number
        if has_moved or sum(debt.owed for debt in debts) != request.amount:
            yield request, debts


def update_unsent(found: Mapping[int, Position]) -> None:
    """Make unsent batches ask for what is owed now. The caller holds the contracts' locks."""
    # In order, so that two callers cannot deadlock over the batches that they share.
    for request, debts in sorted(outdated_unsent(found), key=lambda change: change[0].batch_id):
        amount = sum(debt.owed for debt in debts)
        batch = Batch.objects.filter(pk=request.batch_id)
        row = Collection.objects.filter(pk=request.pk)
        if not debts:
            batch.update(count=F("count") - 1, total=F("total") - request.amount)
            Collection.WITHDRAW.apply(row)
            continue
        batch.update(total=F("total") + amount - request.amount)
        row.update(amount=amount)
        if len(debts) == 1:  # a debt that was split keeps the number that all its parts answer to
            row.update(bill_number=debts[0].collected_with, revision=debts[0].revision)


def update_every_unsent() -> None:
    """After an upgrade: version 0.1.0 left a batch as it was made, whatever was corrected or paid since."""
    waiting = Collection.objects.in_flight().filter(batch__sent=False)
    contracts = Contract.objects.filter(pk__in=waiting.values("contract"))
    for ids in list(id_ranges(contracts, settings.CHUNK_SIZE)):
        with transaction.atomic():
            update_unsent(positions(lock_contracts(contracts.filter(pk__range=ids))))


def _still_fits(due: Due, request: Collection) -> bool:
    """The customer may have changed their method or account, or a request that has gone may now pay it."""
    if due.method != request.batch.method or due.covered:
        return False
    return due.method != PaymentMethod.DEBIT or (
        due.mandate is not None and due.mandate.pk == request.mandate_id
    )
