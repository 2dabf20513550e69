"""Checking that a range of contracts was treated fairly. Books that balance can still be unfair."""

from collections.abc import Iterator, Mapping

from django.db.models import Exists, F, Min, OuterRef
from django.db.models.functions import TruncMonth
from django.utils.translation import gettext as _

from billing.ledger import due_dates
from billing.ledger.models import LedgerEntry, PendingItem
from billing.ledger.position import Position
from billing.payments.collecting import in_flight
from billing.payments.models import ClosedMonth, Collection, Payment
from billing.payments.overdue.spared import spared_charges
from billing.statements.checks import Finding
from billing.statements.models import Statement
from core import formats

Dating = Statement.Dating


def check_fairness(first: int, last: int, found: Mapping[int, Position]) -> Iterator[Finding]:
    """Of the contracts with ids from `first` through `last`, whose positions are `found`."""
    yield from _time_to_pay(first, last)
    yield from _replacements(first, last)
    yield from _requests(first, last, found)
    yield from _closed_months(first, last)
    for each in spared_charges(list(found)):
        advice = _(
            "%(kind)s %(amount)s は、いまの規則ではかからないものです。契約の「入金・未収」の画面からお返しできます。"
        )
        values = {"kind": PendingItem.Kind(each.kind).label, "amount": formats.yen(each.amount)}
        yield Finding(each.bill_number, advice % values, is_fault=False)


def _time_to_pay(first: int, last: int) -> Iterator[Finding]:
    statements = Statement.objects.filter(bill__contract__id__range=(first, last)).exclude(dating="")
    for number, dating, issued, due, increase_due in statements.filter(parties_only=False).values_list(
        "number", "dating", "issued_date", "due_date", "increase_due_date"
    ):
        new_dates = [increase_due, due] if dating in (Dating.TERMS, Dating.EXTENDED) else [increase_due]
        if not all(due_dates.leaves_time_to_pay(day, told=issued) for day in new_dates if day):
            yield Finding(number, _("発行から支払期日まで 10 日もありません。"))
    revisions = statements.filter(previous__cancels=False, due_date__lt=F("previous__due_date"))
    for number in revisions.values_list("number", flat=True):
        yield Finding(number, _("訂正前の請求より、支払期日が早くなっています。"))


def _replacements(first: int, last: int) -> Iterator[Finding]:
    """A new bill for days that were billed before is due no sooner than the earliest date shown for them."""
    new_bills = Statement.objects.filter(bill__contract__id__range=(first, last), revision=1).exclude(
        dating=""
    )
    replacing = new_bills.filter(replacements__isnull=False).values("number", "due_date")
    dated = replacing.annotate(shown=Min("replacements__original__revisions__due_date"))
    for number in dated.filter(due_date__lt=F("shown")).values_list("number", flat=True):
        yield Finding(number, _("訂正前の請求より、支払期日が早くなっています。"))


def _requests(first: int, last: int, found: Mapping[int, Position]) -> Iterator[Finding]:
    for request, _debts in in_flight.outdated_unsent(found):
        yield Finding(
            str(request),
            _("未出力の請求データ %(batch)s が、未払いの額と合いません。") % {"batch": request.batch.number},
        )
    for sent in in_flight.sent_requests(list(found)):
        if sent.surplus:
            advice = _(
                "出力済みの請求データ %(batch)s は、未払いの額より %(amount)s 多く収納します。差額は過入金になります。"
            )
            values = {"batch": sent.request.batch.number, "amount": formats.yen(sent.surplus)}
            yield Finding(str(sent.request), advice % values, is_fault=False)
    drawn_by_us = Collection.objects.filter(
        contract__id__range=(first, last), on_time=True, mandate__isnull=False
    )
    for request in drawn_by_us.filter(payment__on_time=False, payment__state=Payment.State.APPLIED):
        yield Finding(str(request), _("当社が決めた日に収納した入金が、期日内として扱われていません。"))


def _closed_months(first: int, last: int) -> Iterator[Finding]:
    closed_before = ClosedMonth.objects.filter(last_entry_id__lt=OuterRef("pk"), month__gte=OuterRef("month"))
    entries = LedgerEntry.objects.filter(contract__id__range=(first, last)).annotate(
        month=TruncMonth("entry_date")
    )
    for number, month in (
        entries.filter(Exists(closed_before)).values_list("contract__number", "month").distinct()
    ):
        yield Finding(
            number, _("締めた%(month)sの日付で、後から記帳されています。") % {"month": formats.month(month)}
        )
