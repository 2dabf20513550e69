from datetime import date

from django.core.paginator import Paginator
from django.db.models import Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from billing.contracts.models import Contract
from billing.ledger.models import LedgerEntry
from billing.ledger.position import positions
from billing.payments.collecting.dues import Due, load_dues
from billing.statements.periods.spans import next_reading_date
from core import clock
from portal import queries
from portal.notices import notices
from portal.views.base import private
from tariffs.models import Fuel

CONTRACTS_A_PAGE = 20


@private
def home(request: HttpRequest) -> HttpResponse:
    today = clock.today()
    page = Paginator(queries.contracts(request.user), CONTRACTS_A_PAGE).get_page(request.GET.get("page"))
    contracts = list(page)
    latest = queries.latest_bills(request.user, contracts)
    owing = positions([contract.pk for contract in contracts])
    dues = load_dues(owing)
    cards, debts, leak_numbers = [], [], set()
    for contract in contracts:
        bill = latest.get(contract.pk)
        plan = contract.plan_on(today)
        position = owing[contract.pk]
        next_reading = next_reading_date(contract, bill, today)
        owed = bill and position.owed_on(bill.number)
        cards.append(
            {"contract": contract, "plan": plan, "bill": bill, "owed": owed, "next_reading": next_reading}
        )
        debts += [(contract, due, due.is_overdue(today)) for due in dues[contract.pk]]
        if contract.fuel == Fuel.GAS and plan.plan.retailer.emergency_phone:
            leak_numbers.add(plan.plan.retailer.emergency_phone)
    # One contract's credit does not pay another's bill, so only what is owed is added up.
    entries = LedgerEntry.objects.filter(contract__in=queries.visible_contracts(request.user))
    balances = entries.values("contract").annotate(balance=Sum("amount")).values_list("balance", flat=True)

    def day_to_pay(row: tuple[Contract, Due, bool]) -> date:
        _contract, due, _is_overdue = row
        return due.debit_date or due.debt.due_date or today

    context = {
        "page": page,
        "cards": cards,
        "owed": sum(balance for balance in balances if balance > 0),
        "debts": sorted(debts, key=day_to_pay),
        "notices": notices(request.user, today),
        "leak_numbers": sorted(leak_numbers),
    }
    return render(request, "portal/home.html", context)
