"""What new rates would do to a customer's own bill."""

from collections.abc import Collection
from datetime import date, timedelta
from functools import cached_property
from typing import NamedTuple

from django.db.models import F

from billing.statements.models import Bill
from billing.statements.stored import load_stored
from core import blocks, formats
from core.blocks import Block
from core.dates import Period, add_months
from core.db.bulk import among
from tariffs import sample_bills
from tariffs.explain import unit_name
from tariffs.published import PublishedRates, UnbillableError
from tariffs.rating import Facts, Kind, Part, Size, Tariff, rate
from tariffs.rating.tariff import ELECTRICITY, GAS

_RECENT = timedelta(days=100)
_EXAMPLE_USAGE = {GAS: 20, ELECTRICITY: 250}


class _Use(NamedTuple):
    """All that a regular month's bill depends on, beside the tariff and size."""

    month: date | None  # None for an example
    usage: int
    meters: int = 1
    electricity: Size | None = None
    bulk_electricity: bool = True
    paper: tuple[str, ...] = ()


class BillEffects:
    """For a chunk of contracts. Their bills are read once, when first needed, and like ones rated once."""

    def __init__(self, contract_ids: Collection[int], rates: PublishedRates, today: date) -> None:
        self._ids, self._rates, self._today = contract_ids, rates, today
        self._tables: dict[object, list[Block]] = {}

    def table(self, contract_id: int, size: Size | None, old: Tariff, new: Tariff) -> list[Block]:
        use = self._latest.get(contract_id) or _Use(None, _EXAMPLE_USAGE[new.fuel])
        asked = (use, size, old, new)
        if asked not in self._tables:
            self._tables[asked] = self._table(*asked)
        return self._tables[asked]

    @cached_property
    def _latest(self) -> dict[int, _Use]:
        whole_months = Bill.objects.filter(
            among("contract_id", self._ids),
            in_force=True,
            is_final=False,
            start_date__gt=F("contract__start_date"),
            reading_date__gte=self._today - _RECENT,
        )
        rows = whole_months.order_by("reading_date").values_list("contract", "pk", "statement", "month")
        latest = {contract: (bill, statement, month) for contract, bill, statement, month in rows}
        stored = load_stored([statement for _bill, statement, _month in latest.values()])
        found = {}
        for contract, (bill, _statement, month) in latest.items():
            facts = stored[bill].document.facts
            found[contract] = _Use(
                month, facts.usage, facts.meters, facts.electricity, facts.bulk_electricity, facts.paper
            )
        return found

    def _table(self, use: _Use, size: Size | None, old: Tariff, new: Tariff) -> list[Block]:
        try:
            before, after = (self._total(use, size, tariff) for tariff in (old, new))
            basis = "その月の調整額を含む、1 か月分の試算です。"
        except UnbillableError:
            before, after = (sample_bills.base_bill(tariff, size, use.usage) for tariff in (old, new))
            basis = "毎月変わる調整額などを含まない、1 か月分の試算です。"
        usage = f"{formats.number(use.usage)}{unit_name(new.fuel)}"
        if use.month:
            caption = f"お客さまの料金への影響（{formats.billing_month(use.month)}で試算）"
        else:
            caption = "料金への影響の例"
        row = [usage, formats.yen(before), formats.yen(after), formats.signed_yen(after - before)]
        table = blocks.table(["使用量", "変更前", "変更後", "差額"], [row], caption=caption)
        return [table, blocks.note(basis)]

    def _total(self, use: _Use, size: Size | None, tariff: Tariff) -> int:
        month = use.month or self._today.replace(day=1)
        period = Period(month, add_months(month, 1))
        facts = Facts(
            Kind.REGULAR,
            *period,
            use.usage,
            use.meters,
            electricity=use.electricity,
            bulk_electricity=use.bulk_electricity,
            paper=use.paper,
        )
        return rate([Part(period, tariff, size)], facts, self._rates.prices(month, (tariff,))).total
