"""What new rates would do to a customer's own bill."""

from collections.abc import Collection
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from django.db.models import F
from msgspec.structs import replace

from billing.statements.document import Document
from billing.statements.models import Bill
from billing.statements.periods.rerating import Rerating, with_bands, with_first_prices
from billing.statements.stored import load_stored
from core import blocks, formats
from core.blocks import Block
from core.dates import Period, add_months
from core.db.bulk import among
from tariffs import sample_bills
from tariffs.explain import unit_name
from tariffs.published import PublishedRates, UnbillableError
from tariffs.rating import Facts, Kind, Part, Size, Tariff, rate
from tariffs.rating.bands import even_mix
from tariffs.rating.rounding import Usage
from tariffs.rating.tariff import ELECTRICITY, GAS

_RECENT = timedelta(days=100)
_EXAMPLE_USAGE = {GAS: 20, ELECTRICITY: 250}
_EXAMPLE_LP_USAGE = 10

_Mix = tuple[tuple[str, Decimal], ...]  # usage by band; empty if it is not known


class _Use(NamedTuple):
    """All that a regular month's bill depends on, beside the tariff, the size and the usage by band."""

    month: date | None  # None for an example
    usage: Usage
    meters: int = 1
    electricity: Size | None = None
    bulk_electricity: bool = True
    paper: tuple[str, ...] = ()
    payment_method: str = ""
    options: tuple[str, ...] = ()


class _Side(NamedTuple):
    """Before or after the change."""

    tariff: Tariff
    mix: _Mix


class BillEffects:
    """For a chunk of contracts. Their bills are read once, when first needed, and like ones rated once."""

    def __init__(self, contract_ids: Collection[int], rates: PublishedRates, today: date) -> None:
        self._ids, self._rates, self._today = contract_ids, rates, today
        self._tables: dict[object, list[Block]] = {}
        self._mixes: dict[tuple[int, Tariff], _Mix] = {}

    def table(
        self, contract_id: int, size: Size | None, old: Tariff, new: Tariff, since: date | None = None
    ) -> list[Block]:
        """`since` is the day that the new rates begin."""
        before, after = (_Side(tariff, self._mix(contract_id, tariff)) for tariff in (old, new))
        asked = (self._use(contract_id, new), size, before, after, since or self._today)
        if asked not in self._tables:
            self._tables[asked] = self._table(*asked)
        return self._tables[asked]

    @cached_property
    def _latest(self) -> dict[int, tuple[date, Document]]:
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
        return {contract: (month, stored[bill].document) for contract, (bill, _, month) in latest.items()}

    def _use(self, contract_id: int, tariff: Tariff) -> _Use:
        if contract_id not in self._latest:
            return _Use(None, _EXAMPLE_LP_USAGE if tariff.usage_places else _EXAMPLE_USAGE[tariff.fuel])
        month, content = self._latest[contract_id]
        facts = content.facts
        return _Use(
            month,
            facts.usage,
            facts.meters,
            facts.electricity,
            facts.bulk_electricity,
            facts.paper,
            content.rated_method,
            facts.options,
        )

    def _mix(self, contract_id: int, tariff: Tariff) -> _Mix:
        if not tariff.bands or contract_id not in self._latest:
            return ()
        if (contract_id, tariff) not in self._mixes:
            _month, content = self._latest[contract_id]
            self._load_mixes(content.tariff.plan_code, tariff)
        return self._mixes[contract_id, tariff]

    def _load_mixes(self, billed_plan: str, tariff: Tariff) -> None:
        """For all whose latest bill was on that plan, since they get the same notice."""
        reratings = [
            Rerating(contract_id, content, [Part(content.period, tariff)])
            for contract_id, (_month, content) in self._latest.items()
            if content.period and content.tariff.plan_code == billed_plan
        ]
        for rerating, parts in zip(reratings, with_bands(reratings), strict=True):
            mix = (parts[0].bands or even_mix(tariff, parts[0].period)) if parts else {}
            self._mixes[rerating.contract_id, tariff] = tuple(mix.items())

    def _table(self, use: _Use, size: Size | None, old: _Side, new: _Side, since: date) -> list[Block]:
        try:
            before, after = (self._total(use, size, side, since) for side in (old, new))
            basis = "その月の調整額を含む、1 か月分の試算です。"
        except UnbillableError:
            before, after = (_base_total(use, size, side) for side in (old, new))
            basis = "毎月変わる調整額などを含まない、1 か月分の試算です。"
        if any(side.tariff.is_time_of_use and not side.mix for side in (old, new)):
            basis += "どの時間にも同じだけ使うものとして計算しています。"
        usage = f"{formats.number(use.usage)}{unit_name(new.tariff.fuel)}"
        if use.month:
            caption = f"お客さまの料金への影響（{formats.billing_month(use.month)}で試算）"
        else:
            caption = "料金への影響の例"
        row = [usage, formats.yen(before), formats.yen(after), formats.signed_yen(after - before)]
        table = blocks.table(["使用量", "変更前", "変更後", "差額"], [row], caption=caption)
        return [table, blocks.note(basis)]

    def _total(self, use: _Use, size: Size | None, side: _Side, since: date) -> int:
        month = use.month or self._today.replace(day=1)
        period = Period(month, add_months(month, 1))
        tariff = with_first_prices(side.tariff, since, month, self._rates)
        facts = Facts(
            Kind.REGULAR,
            *period,
            use.usage,
            use.meters,
            electricity=use.electricity,
            bulk_electricity=use.bulk_electricity,
            paper=use.paper,
            payment_method=use.payment_method,
            options=use.options,
        )
        bands = (dict(side.mix) or even_mix(tariff, period)) if tariff.bands else None
        return rate(
            [Part(period, tariff, size, bands=bands)], facts, self._rates.prices(month, (tariff,))
        ).total


def _base_total(use: _Use, size: Size | None, side: _Side) -> int:
    (part,), facts, prices = sample_bills.base_inputs(side.tariff, size, use.usage)
    facts = replace(facts, payment_method=use.payment_method, options=use.options)
    return rate([replace(part, bands=dict(side.mix) or part.bands)], facts, prices).total
