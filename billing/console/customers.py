"""Finding a customer, and one page with everything about them."""

import uuid
from collections import defaultdict
from itertools import chain
from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.db.models import F, Q, QuerySet, Sum, Window
from django.db.models.functions import RowNumber
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from billing.console import search, timeline
from billing.console.holds import remedies
from billing.contracts import call_notes, options, terms
from billing.contracts.models import Access, Contract, Customer
from billing.ledger.models import LedgerEntry, PendingItem
from billing.lifecycle import bulk_ending
from billing.lifecycle.models import Request, State
from billing.metering.models import Reading
from billing.payments.models import Mandate
from billing.statements.corrections import flags
from billing.statements.models import Bill, Hold
from core import clock
from core.admin.pages import act, page, show
from core.audit import Actor
from core.models import AuditEntry

CONTRACTS_A_PAGE = 10
ROWS_SHOWN = 13
EVENTS_A_PAGE = 15
LOOKED = "お客さま画面の閲覧"  # in the audit log


class NoteForm(forms.Form):
    text = forms.CharField(
        label="通話メモ",
        max_length=2000,
        widget=forms.Textarea({"rows": 3}),
        help_text="あとから直せません。カード番号は書かないでください。",
    )


@page("search/", "contracts.view_customer")
def search_page(request: HttpRequest) -> HttpResponse:
    text = request.GET.get("q", "")[:200]
    found = search.find(text)
    if len(found.customers) == 1 and not found.may_be_more:
        return redirect("admin:customer_page", found.customers[0].pk)
    return show(request, "search", "お客さまを探す", q=text, **found._asdict())


@page("contract/<code:number>/", "contracts.view_customer")
def contract_page(request: HttpRequest, number: str) -> HttpResponse:
    contract = get_object_or_404(Contract, number=number)
    earlier = Contract.objects.filter(
        premises__customer=contract.premises.customer_id, number__lt=number
    ).count()
    query = {"page": earlier // CONTRACTS_A_PAGE + 1} if earlier >= CONTRACTS_A_PAGE else None
    return redirect(reverse("admin:customer_page", args=[contract.premises.customer_id], query=query))


@page("customer/<int:pk>/", "contracts.view_customer")
def customer_page(request: HttpRequest, pk: int) -> HttpResponse:
    customer = get_object_or_404(Customer, pk=pk)
    contracts = (
        Contract.objects.filter(premises__customer=customer)
        .select_related("premises__customer", "bulk_operator")
        .order_by("number")
    )
    shown = Paginator(
        contracts.prefetch_related("plans__plan", "meters", "options"), CONTRACTS_A_PAGE
    ).get_page(request.GET.get("page"))
    ids = [contract.pk for contract in shown]
    lists = {
        "bills": _latest(Bill.objects.select_related("statement"), ids, "reading_date"),
        "readings": _latest(Reading.objects.select_related("meter"), ids, "date"),
        "entries": _latest(LedgerEntry.objects.all(), ids, "pk"),
        "items": _latest(PendingItem.objects.filter(bill_number=""), ids, "pk"),
        "access": _latest(Access.objects.filter(withdrawn_at=None).select_related("user"), ids, "pk"),
        "requests": _latest(Request.objects.filter(state=State.OPEN), ids, "pk"),
        "mandates": _latest(Mandate.objects.exclude(state=Mandate.State.ENDED), ids, "pk"),
        "holds": _latest(Hold.objects.filter(closed_at=None).select_related("contract"), ids, "pk"),
    }
    foreseen = flags.foreseen(contracts)
    for bill in chain.from_iterable(lists["bills"].values()):
        bill.review = foreseen.get(bill.pk, bill.review)
    balances = dict(
        LedgerEntry.objects.filter(contract__in=ids).values_list("contract").annotate(Sum("amount"))
    )
    today = clock.today()
    panels = [
        {
            **{name: rows[contract.pk] for name, rows in lists.items()},
            "contract": contract,
            "post": contract.postal_address_on(today),
            "plan": contract.plan_on(today),
            "term": None if contract.end_date else terms.term_on(contract, today),
            "bulk_unsettled": bulk_ending.is_unsettled(contract),
            "options": options.held(contract, today),
            "two_years": terms.two_year_term(contract, today),
            "balance": balances.get(contract.pk, 0),
            "holds": [(hold, remedies(hold)) for hold in lists["holds"][contract.pk]],
            "awaits_final_bill": contract.end_date
            and not any(bill.is_final and bill.in_force for bill in lists["bills"][contract.pk]),
            "flagged": [bill for bill in lists["bills"][contract.pk] if bill.review],
        }
        for contract in shown
    ]
    about = Q(subject_type="contracts.customer", subject_id=str(pk))
    about |= Q(subject_type="contracts.contract", subject_id__in=list(map(str, ids)))
    readings = [str(reading.pk) for rows in lists["readings"].values() for reading in rows]
    about |= Q(subject_type="metering.reading", subject_id__in=readings)
    entries = (
        AuditEntry.objects.filter(about).exclude(action__in=[LOOKED, call_notes.ADDED]).order_by("-pk")[:20]
    )
    kind = request.GET.get("kind")
    events = [each for each in timeline.events(customer, list(shown)) if kind in (None, each.kind)]
    return show(
        request,
        "customer",
        f"{customer.name} 様",
        customer=customer,
        joined=customer.premises.exclude(joined_to=None).select_related("joined_to"),
        page=shown,
        panels=panels,
        procedures=Request.Kind.choices,
        entries=entries,
        events=Paginator(events, EVENTS_A_PAGE).get_page(request.GET.get("events")),
        kinds=timeline.KINDS,
        chosen_kind=kind,
        form=NoteForm(label_suffix=""),
        once=uuid.uuid4(),
    )


@page("customer/<int:pk>/note/", "contracts.add_callnote")
def add_call_note(request: HttpRequest, pk: int) -> HttpResponse:
    customer = get_object_or_404(Customer, pk=pk)

    def do(actor: Actor, text: str) -> str:
        call_notes.add(customer, text=text, actor=actor)
        return reverse("admin:customer_page", args=[pk])

    return act(
        request,
        NoteForm,
        do,
        title=f"{customer.name} 様の通話メモ",
        button="メモを残す",
        done="メモを残しました。",
    )


def _latest(rows: QuerySet, ids: list[int], field: str) -> dict[int, list[Any]]:
    place = Window(RowNumber(), partition_by=F("contract"), order_by=F(field).desc())
    found = defaultdict(list)
    for row in (
        rows.filter(contract__in=ids).annotate(place=place).filter(place__lte=ROWS_SHOWN).order_by("place")
    ):
        found[row.contract_id].append(row)
    return found
