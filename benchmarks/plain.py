"""The yardstick: the same first month billed in plain Django, one contract per transaction.

It shares the product's rating and tables, and does less: no holds, plausibility, items or exchanges.
"""

import time
from datetime import date

from django.db import transaction

from billing.contracts.models import Contract
from billing.ledger.models import LedgerEntry
from billing.metering.models import Reading
from billing.statements import document
from billing.statements.models import Basis, Bill, Statement, bill_number
from core.models import OutboxMessage
from tariffs.published import PublishedRates, Supply
from tariffs.rating import Facts, Kind, rate
from tariffs.rating.periods import due_date


def plain_seconds(month: date, count: int) -> float:
    began = time.perf_counter()
    rates = PublishedRates()
    for pk in Contract.objects.order_by("pk").values_list("pk", flat=True)[:count]:
        _bill(pk, month, rates)
    return time.perf_counter() - began


@transaction.atomic
def _bill(pk: int, month: date, rates: PublishedRates) -> None:
    contract = Contract.objects.select_for_update().get(pk=pk)
    if contract.bills.exists() or not contract.opening_date:
        raise ValueError("the yardstick bills only the first month after a takeover")
    meter = contract.meters.get()
    reading = Reading.objects.current().filter(contract=contract).earliest("date")
    dated = contract.plan_on(reading.date)
    partner = (
        contract.premises.contracts.filter(fuel="electricity").first() if contract.fuel == "gas" else None
    )
    facts = Facts(
        Kind.REGULAR,
        contract.opening_date,
        reading.date,
        int(reading.value - meter.opening_value),
        electricity=partner.plan_on(reading.date).size if partner else None,
        bulk_electricity=True,
    )
    parts, prices = rates.inputs([Supply(contract.start_date, dated.plan, dated.size)], facts, month)
    rating, customer = rate(parts, facts, prices), contract.customer
    digest, content = document.encode_basis(
        document.Basis(document.Issuer(dated.plan.retailer.name), (parts[0].tariff,), prices)
    )
    basis, _ = Basis.objects.get_or_create(digest=digest, defaults={"content": content})
    addressee = document.Addressee(customer.name, customer.number, contract.number, contract.premises.address)
    number = bill_number(contract.number, reading.date)
    bill = Bill.objects.create(
        number=number,
        contract=contract,
        statement_id=f"{number}-1",
        month=month,
        reading_date=reading.date,
        start_date=parts[0].period.start,
        end_date=parts[0].period.end,
        usage=facts.usage,
    )
    Statement.objects.create(
        number=bill.statement_id,
        bill=bill,
        revision=1,
        month=month,
        total=rating.total,
        tax=rating.tax,
        due_date=due_date(parts[0].tariff, reading.date),
        issued_date=reading.date,
        basis=basis,
        inputs=document.encode(document.Inputs(addressee, facts, document.store_parts(parts))),
        result=document.encode(rating),
    )
    LedgerEntry.objects.create(
        contract=contract,
        kind="charge",
        amount=rating.total,
        entry_date=reading.date,
        bill_number=number,
        revision=1,
    )
    OutboxMessage.objects.create(
        key=f"statement:{bill.statement_id}", template="statement", recipient=customer.email
    )
