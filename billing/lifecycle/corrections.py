"""Apologising for a published mistake, to those who were billed by it or given it in a document."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

from django.db.models import Q
from msgspec.structs import replace

from billing.contracts.models import Contract
from billing.lifecycle import announcements
from billing.lifecycle.announcements import News, RateNews, TextNews
from billing.lifecycle.bill_effects import BillEffects
from billing.lifecycle.deliveries import Courier, key
from billing.lifecycle.models import Delivery
from billing.statements import document
from billing.statements.models import Basis, Statement
from billing.statements.periods.rerating import Rerating, rerated_facts, with_bands
from core import blocks, clock, formats
from core.blocks import Block
from tariffs import comparisons
from tariffs.published import PublishedRates, UnbillableError
from tariffs.rating import Part, rate
from tariffs.rating.adjustments import missing_prices

Reason = Delivery.Reason

_APOLOGY = "当社の{what}に誤りがありました。ご迷惑をおかけしたことをお詫びし、次のとおり訂正いたします。"
_SHOW_TERMS = (*Delivery.WITH_DOCUMENT, Reason.RENEWAL_AHEAD, Reason.RENEWAL, Reason.CORRECTION)


class _WrongBill(NamedTuple):
    month: date
    issued: int
    right: int | None  # None while a price or the 30-minute values that it needs are missing

    @property
    def cells(self) -> list[str]:
        known = [formats.billing_month(self.month), formats.yen(self.issued)]
        if self.right is None:
            return [*known, "未確定", "未確定"]
        return [*known, formats.yen(self.right), formats.signed_yen(self.right - self.issued)]


def correct(
    contracts: Sequence[Contract], items: Iterable[News], courier: Courier, today: date, effects: BillEffects
) -> None:
    """`contracts` are a chunk, those that have ended included."""
    by_id = {contract.pk: contract for contract in contracts}
    for item in items:
        if not item.mistakes or not contracts:
            continue
        # A notice that is still held has misled nobody. It only needs the right figures.
        held = Delivery.objects.held().filter(key__in=[_notice_key(item, each) for each in contracts])
        for contract_id in held.values_list("contract", flat=True):
            announcements.tell(by_id[contract_id], item, courier, today, effects)
        given = _given(item, by_id)
        if isinstance(item, RateNews):
            _correct_rates(item, given, by_id, courier, today)
        elif isinstance(item, TextNews):
            _correct_text(item, given, by_id, courier)


def _notice_key(item: News, contract: Contract) -> str:
    return key(item.reason, contract, item.original.pk)


def _given(item: News, contracts: Mapping[int, Contract]) -> dict[int, tuple[Any, date]]:
    """By contract, the mistaken version in the latest document that showed one, and that document's day."""
    while_wrong = Q(created_at__gte=item.original.published_at, created_at__lt=item.row.published_at)
    deliveries = Delivery.objects.filter(
        while_wrong, contract__id__range=(min(contracts), max(contracts)), held="", reason__in=_SHOW_TERMS
    )
    found = {}
    for delivery in deliveries.defer("details", "content").order_by("created_at"):
        contract = contracts[delivery.contract_id or 0]
        wrong = next(row for row in item.mistakes if row.published_at <= delivery.created_at)
        # Version 0.1.0 did not record the day that a document was drawn for.
        day = delivery.day or max(delivery.created_at.astimezone(clock.JAPAN).date(), contract.start_date)
        if delivery.key == _notice_key(item, contract):
            found[contract.pk] = (wrong, max(day, wrong.effective_date))
        elif _shows(item, wrong, delivery, contract, day):
            found[contract.pk] = (wrong, day)
    return found


def _shows(item: News, wrong: Any, delivery: Delivery, contract: Contract, day: date) -> bool:
    if isinstance(item, TextNews):
        has_text = delivery.needs_reading or delivery.key == key(
            Reason.CORRECTION, contract, f"text-{wrong.pk}"
        )
        return has_text and delivery.version_id == wrong.pk
    has_figures = delivery.reason != Reason.NOTICE and contract.plan_on(day).plan_id in item.plans
    return has_figures and wrong.effective_date <= day < item.until


def _correct_text(
    item: TextNews,
    given: Mapping[int, tuple[Any, date]],
    contracts: Mapping[int, Contract],
    courier: Courier,
) -> None:
    for contract_id, (wrong, day) in given.items():
        contract = contracts[contract_id]
        changes = item.changes(wrong, contract.plan_on(day).plan, day, courier.rates)
        content = comparisons.section_table(changes, comparisons.CORRECTED)
        if wrong.effective_date != item.row.effective_date:
            dates = [formats.day(each.effective_date) for each in (wrong, item.row)]
            content.append(blocks.table(["項目", *comparisons.CORRECTED], [["実施日", *dates]]))
        if content:
            courier.add(
                contract,
                Reason.CORRECTION,
                f"text-{item.row.pk}",
                max(day, item.row.effective_date),
                [("訂正するもの", item.row)],
                item.row,
                content=[blocks.paragraph(_APOLOGY.format(what="お渡しした書面")), *content],
            )


def _correct_rates(
    item: RateNews,
    given: Mapping[int, tuple[Any, date]],
    contracts: Mapping[int, Contract],
    courier: Courier,
    today: date,
) -> None:
    billed, billed_by = _wrong_bills(item, contracts, courier.rates)
    figures = {row: comparisons.figure_table(row, item.row, comparisons.CORRECTED) for row in item.mistakes}
    worse = {row: comparisons.may_be_worse(row, item.row) for row in item.mistakes}
    for contract_id in sorted(billed.keys() | given.keys()):
        contract, bills = contracts[contract_id], billed.get(contract_id, [])
        wrong, day = given.get(contract_id) or (billed_by[contract_id], today)
        if content := figures[wrong] + _bill_table(bills):
            courier.add(
                contract,
                Reason.CORRECTION,
                f"rates-{item.row.pk}",
                day,
                [("訂正するもの", item.row)],
                content=[blocks.paragraph(_APOLOGY.format(what="料金表")), *content],
                frees=worse[wrong] and contract.end_date is None,
            )


def _bill_table(bills: Sequence[_WrongBill]) -> list[Block]:
    if not bills:
        return []
    rows = [bill.cells for bill in bills]
    return [
        blocks.table(["請求月", *comparisons.CORRECTED, "差額"], rows, caption="お客さまのご請求への影響"),
        blocks.note("ご請求を訂正するときは、この書面とは別に、訂正した明細をお届けします。"),
    ]


def _wrong_bills(
    item: RateNews, contracts: Mapping[int, Contract], rates: PublishedRates
) -> tuple[dict[int, list[_WrongBill]], dict[int, Any]]:
    """By contract, the bills that it changes, recalculated yet or not, and the mistake behind the last."""
    latest: dict[str, tuple[int, _WrongBill]] = {}
    mistakes = {}
    bills, reratings = [], []
    for bill, contract_id, month, total, content in _statements(item, contracts):
        corrected = [_put_right(item, part, rates) for part in content.parts]
        if corrected != content.parts:
            bills.append((bill, month, total))
            reratings.append(Rerating(contract_id, content, corrected))
    for (bill, month, total), (contract_id, content, _), parts in zip(
        bills, reratings, with_bands(reratings), strict=True
    ):
        right = _right_total(content, parts, month, rates) if parts else None
        if right != total:
            latest[bill] = (contract_id, _WrongBill(month, total, right))
            used = {tariff.id for tariff in content.basis.tariffs}
            mistakes[contract_id] = next((row for row in item.mistakes if row.pk in used), item.mistakes[0])
        else:
            latest.pop(bill, None)  # it was revised before this correction, and is not changed by it
    found = defaultdict(list)
    for contract_id, wrong_bill in latest.values():
        found[contract_id].append(wrong_bill)
    return found, mistakes


def _right_total(
    content: document.Document, parts: Sequence[Part], month: date, rates: PublishedRates
) -> int | None:
    tariffs = tuple(part.tariff for part in parts)
    try:
        prices = rates.prices(month, tariffs)
    except UnbillableError:
        prices = content.basis.prices
        named = dict(prices.monthly)
        if any(missing_prices(each, prices) or each.monthly_names - named.keys() for each in tariffs):
            return None
    return rate(parts, rerated_facts(content), prices).total


def _statements(
    item: RateNews, contracts: Mapping[int, Contract]
) -> Iterator[tuple[str, int, date, int, document.Document]]:
    """Every revision that was rated under another version of the plan, in the days of the mistake."""
    bases = {}
    for digest, content in Basis.objects.filter(content__contains=item.tariff.plan_code).values_list():
        tariffs = document.read_basis(content).tariffs
        if any(each.plan_code == item.tariff.plan_code and each.id != item.row.pk for each in tariffs):
            bases[digest] = content
    statements = Statement.objects.filter(
        basis__in=bases,
        cancels=False,
        bill__contract__id__range=(min(contracts), max(contracts)),
        bill__in_force=True,
        bill__end_date__gt=min(row.effective_date for row in (item.row, *item.mistakes)),
        bill__start_date__lt=item.until,
    )
    rows = statements.order_by("bill__reading_date", "revision").values_list(
        "bill", "bill__contract", "bill__month", "total", "basis", "inputs", "result"
    )
    for bill, contract_id, month, total, digest, inputs, result in rows.iterator():
        yield bill, contract_id, month, total, document.read(bases[digest], inputs, result)


def _put_right(item: RateNews, part: Part, rates: PublishedRates) -> Part:
    """A corrected date moves days to or from the version before, so the day decides which one is right."""
    used = part.tariff
    if used.plan_code != item.tariff.plan_code or used.id == item.row.pk:
        return part
    was_mistaken = any(row.pk == used.id for row in item.mistakes)
    if item.row.effective_date <= part.period.last < item.until:
        is_its_turn = was_mistaken or used.tax_percent == item.tariff.tax_percent
        return replace(part, tariff=item.tariff) if is_its_turn else part
    if not was_mistaken:
        return part
    try:
        return replace(part, tariff=rates.tariff(item.row.plan, part.period.last))
    except UnbillableError:
        return part
