"""Checking a range of contracts' statements against their own inputs, each other and the ledger."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import msgspec
from django.utils.translation import gettext as _

from billing.contracts.models import Contract
from billing.ledger.models import LedgerEntry, PendingItem
from billing.statements import document
from billing.statements.corrections.waivers import load_waivers
from billing.statements.models import Basis, Bill, Statement
from core.dates import DAY, Period
from tariffs.rating import Kind
from tariffs.rating.periods import covered_days


class Finding(NamedTuple):
    subject: str
    problem: str
    is_fault: bool = True  # False for work that is known and waiting


def check_bases() -> Iterator[Finding]:
    for digest, content in Basis.objects.values_list("digest", "content").iterator():
        if document.digest(content) != digest:
            yield Finding(digest, _("明細が写しを持つ料金表・価格が、発行後に書き換えられています。"))


def check_statements(first: int, last: int) -> Iterator[Finding]:
    """Check the contracts with ids from `first` through `last`."""
    bills = Bill.objects.filter(contract__id__range=(first, last)).order_by("contract_id", "start_date")
    statements = Statement.objects.filter(bill__contract__id__range=(first, last))
    bases = dict(Basis.objects.filter(pk__in=statements.values("basis")).values_list("digest", "content"))
    revisions = defaultdict(list)
    for statement in statements.order_by("revision").values_list(named=True):
        revisions[statement.bill_id].append(statement)
    entries = LedgerEntry.objects.filter(contract__id__range=(first, last), revision__isnull=False)
    rows = entries.values_list("contract_id", "bill_number", "revision", "amount")
    posted = {(pk, number, revision): amount for pk, number, revision, amount in rows}
    claimed = defaultdict(list)
    items = PendingItem.objects.filter(contract__id__range=(first, last)).order_by("pk")
    for number, yen in items.values_list("bill_number", "amount"):
        claimed[number].append(yen)

    waived = load_waivers({bill.contract_id for bill in bills}).earlier

    by_contract = defaultdict(list)
    for bill in bills:
        by_contract[bill.contract_id].append(bill)
        before = None
        for statement in revisions[bill.number]:
            amount = posted.pop((bill.contract_id, bill.number, statement.revision), None)
            problems = [*_ledger_problems(statement, before, amount)]
            try:
                content = document.read(bases[statement.basis_id], statement.inputs, statement.result)
                problems += _sum_problems(statement, content)
                if statement.number == bill.statement_id and bill.in_force:
                    problems += _current_problems(bill, statement, content, claimed[bill.number])
                    problems += _rating_problems(statement, content, waived.get(statement.number, 0))
            except (msgspec.MsgspecError, ArithmeticError, LookupError, ValueError, TypeError) as error:
                problems.append(_("保存された内容を読めません（%(error)s）。") % {"error": error})
            yield from (Finding(statement.number, problem) for problem in problems)
            before = statement
        if before is None or (before.number, before.cancels) != (bill.statement_id, not bill.in_force):
            yield Finding(bill.number, _("請求が最新の明細を指していません。"))
    for _contract, number, revision in posted:
        yield Finding(f"{number}-{revision}", _("元帳に記帳がありますが、明細がありません。"))
    contracts = Contract.objects.filter(pk__range=(first, last))
    for contract in contracts.only("number", "fuel", "start_date", "opening_date").order_by("pk"):
        yield from _gaps(contract, by_contract[contract.pk])


def _ledger_problems(statement: Any, before: Any, posted: int | None) -> Iterator[str]:
    expected = (before.number, before.revision + 1) if before else (None, 1)
    if (statement.previous_id, statement.revision) != expected:
        yield _("前の版とのつながりが切れています。")
    difference = statement.total - (before.total if before else 0)
    if statement.parties_only and posted is None and not difference:
        return
    if posted != difference:
        problem = _("元帳の記帳（%(booked)s）が、明細による増減 %(difference)s 円と一致しません。")
        yield problem % {"booked": _("なし") if posted is None else posted, "difference": difference}


def _sum_problems(statement: Any, content: document.Document) -> Iterator[str]:
    rating = content.rating
    lines = sum(line.amount for line in rating.lines)
    if not (lines == rating.total == statement.total and rating.tax == statement.tax):
        problem = _(
            "内訳の合計 %(lines)s 円（税 %(tax)s 円）が、請求額 %(total)s 円（税 %(stated)s 円）と一致しません。"
        )
        yield problem % {"lines": lines, "tax": rating.tax, "total": statement.total, "stated": statement.tax}


def _rating_problems(statement: Any, content: document.Document, waived: int) -> Iterator[str]:
    again = content.rederive()
    is_waived = 0 < again.total - statement.total <= waived
    if document.amounts(again) != document.amounts(content.rating) and not is_waived:
        problem = _(
            "保存された条件で計算し直すと内訳が変わります（%(stored)s 円 → %(again)s 円）。再計算が必要です。"
        )
        yield problem % {"stored": statement.total, "again": again.total}


def _current_problems(
    bill: Bill, statement: Any, content: document.Document, items: list[int]
) -> Iterator[str]:
    facts = content.inputs.facts
    if (bill.period, bill.month, bill.usage) != (content.period, statement.month, facts and facts.usage):
        yield _("請求の期間・請求月・使用量が、明細と一致しません。")
    if items != [item.amount for item in content.items]:
        yield _("この請求に割り当てた一時的な請求・値引きが、明細と一致しません。")


def _gaps(contract: Contract, bills: list[Bill]) -> Iterator[Finding]:
    opening = contract.opening_date or contract.start_date
    kind = Kind.REGULAR if contract.opening_date else Kind.FIRST
    expected = covered_days(contract.fuel, kind, opening, opening).start
    reached = None
    for bill in bills:
        period = bill.period
        if not (bill.in_force and period):
            continue
        start = reached or expected
        if reached and period.start < reached:
            yield Finding(bill.number, _("前の請求と期間が重なっています。"))
        elif period.start > start:
            gap = Period(start, period.start)
            explained = bill.review or _has_cancelled_bill(gap, bills)
            problem = _("%(first)s から %(last)s までが請求されていません。")
            yield Finding(
                contract.number, problem % {"first": gap.start, "last": gap.end - DAY}, is_fault=not explained
            )
        reached = period.end


def _has_cancelled_bill(gap: Period, bills: list[Bill]) -> bool:
    cancelled = [bill.period for bill in bills if bill.period and not bill.in_force]
    return any(period.start < gap.end and gap.start < period.end for period in cancelled)
