"""What a draft would do to real customers: the latest billed month, rated again under it."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

import msgspec
from django.apps import apps
from django.db.models import Q, QuerySet

from billing.contracts.models import Contract, ContractPlan
from billing.statements import selection
from billing.statements.document import Document
from billing.statements.models import Bill, Hold
from billing.statements.periods.rerating import Rerating, rerated_facts, with_bands, with_first_prices
from billing.statements.stored import load_stored
from core import approval
from core.audit import Actor
from core.dates import add_months
from core.jobs import control
from core.jobs.work import Outcome
from core.models import Job, Publishable
from tariffs.models import ImportPrice, MonthlyPrice, Subsidy, Surcharge, TariffVersion, TaxRate
from tariffs.published import PublishedRates, UnbillableError, check_parts, subsidy_for
from tariffs.rating import Part, Prices, Tariff, rate
from tariffs.rating.rounding import Usage, as_usage
from tariffs.rating.tariff import FUELS

KIND = "impact"
AT_ONCE = 2000  # up to this many bills are rated while the page loads
MOVERS = 10
_UNRATED = "unrated:"  # begins the name of a count, whose rest is the cause
_NO_VALUES = (
    "この版の時間帯に分けるための 30分値がありません。公開すると、30分値のない契約の請求は保留されます。"
)

# Each band's label, and the test of a change in percent.
BANDS = (
    ("10%を超えて下がる", lambda percent: percent < -10),
    ("1〜10% 下がる", lambda percent: percent < -1),
    ("1%以内で下がる", lambda percent: percent < 0),
    ("変わらない", lambda percent: percent == 0),
    ("1%以内で上がる", lambda percent: percent <= 1),
    ("1〜10% 上がる", lambda percent: percent <= 10),
    ("10%を超えて上がる", lambda percent: True),
)


class Mover(NamedTuple):
    contract: str
    name: str
    usage: Usage
    old: int
    new: int

    @property
    def change(self) -> int:
        return self.new - self.old


def impact_month(draft: Publishable) -> date | None:
    """The latest billed month that the draft bears on; for a month's figures, failing that, the latest."""
    months = _bills(draft).order_by("-month").values_list("month", flat=True)
    if isinstance(draft, TariffVersion):
        latest = months.first()
        if latest is None:
            return None
        for back in range(12):
            month = add_months(latest, -back)
            sample = load_stored(list(bills_of(draft, month).values_list("statement_id", flat=True)[:50]))
            if any(t.plan_code == draft.plan.code for s in sample.values() for t in s.document.basis.tariffs):
                return month
        return None
    last = getattr(draft, "last_month", None) or getattr(draft, "month", date.max)
    return months.filter(month__lte=last).first() or months.first()


def bills_of(draft: Publishable, month: date) -> QuerySet[Bill]:
    return _bills(draft).filter(month=month)


def _bills(draft: Publishable) -> QuerySet[Bill]:
    bills = Bill.objects.filter(in_force=True, start_date__isnull=False)
    if isinstance(draft, TariffVersion):
        own = [draft.plan_id]
    elif isinstance(draft, MonthlyPrice):
        own = _plans_using(draft.name)
    else:
        return bills
    seasonal = TariffVersion.objects.filter(off_season_plan__in=own).values("plan")
    plans = ContractPlan.objects.filter(Q(plan__in=own) | Q(plan__in=seasonal))
    return bills.filter(contract__in=plans.values("contract"))


def _plans_using(name: str) -> list[int]:
    versions = TariffVersion.objects.current().select_related("plan", "off_season_plan")
    return [
        version.plan_id
        for version in versions.prefetch_related(*TariffVersion.ROWS)
        if name in version.as_tariff().monthly_names
    ]


def measure(draft: Publishable, month: date, bills: QuerySet[Bill]) -> Outcome:
    outcome = Outcome()
    movers = []
    rerater = _Rerater(draft, month)
    contracts = dict(bills.values_list("statement_id", "contract_id"))
    reratings = [
        Rerating(contracts[stored.number], stored.document, rerater.parts(stored.document))
        for stored in load_stored(list(contracts)).values()
    ]
    for (_contract, content, _parts), parts in zip(reratings, with_bands(reratings), strict=True):
        try:
            old, new = content.rating.total, rerater.total(content, parts)
        except UnbillableError as error:
            outcome.counts.update(["unrated", f"{_UNRATED}{error}"])
            continue
        percent = (new - old) * 100 / abs(old or 1)
        band = next(index for index, (_, holds) in enumerate(BANDS) if holds(percent))
        outcome.counts.update({"bills": 1, "old": old, "new": new, f"band:{band}": 1})
        if new != old:
            addressee = content.inputs.addressee
            movers.append(Mover(addressee.contract_number, addressee.name, content.facts.usage, old, new))
    # Notes are stored as JSON, which has no exact tenths.
    outcome.notes = [
        [each.contract, each.name, str(each.usage), each.old, each.new] for each in largest(movers)
    ]
    return outcome


def largest(movers: Iterable[Any]) -> list[Mover]:
    """Of movers, or of the notes that they were stored as."""
    found = [
        Mover(contract, name, as_usage(Decimal(usage)), old, new)
        for contract, name, usage, old, new in movers
    ]
    return sorted(found, key=lambda mover: (-abs(mover.change), mover.contract))[:MOVERS]


def unrated_causes(counts: Mapping[str, int]) -> list[tuple[str, int]]:
    """Why bills could not be rated again, each with how many."""
    names = sorted(name for name in counts if name.startswith(_UNRATED))
    return [(name.removeprefix(_UNRATED), counts[name]) for name in names]


class _Rerater:
    """Rates a stored statement as though the draft had applied to it, whatever the draft's dates."""

    def __init__(self, draft: Publishable, month: date) -> None:
        self.draft = draft
        self.month = month
        self.rates = PublishedRates()
        self.tariff = None
        if isinstance(draft, TariffVersion):
            self.tariff = with_first_prices(draft.as_tariff(), draft.effective_date, month, self.rates)

    def parts(self, content: Document) -> list[Part]:
        return [
            msgspec.structs.replace(part, tariff=self._tariff(part.tariff)) if part.share == (1, 1) else part
            for part in content.parts
        ]

    def total(self, content: Document, parts: Sequence[Part] | None) -> int:
        if parts is None:
            raise UnbillableError(Hold.Reason.NEEDS_INTERVALS, _NO_VALUES)
        check_parts(parts)
        prices = self._prices(content.basis.prices, tuple(part.tariff for part in parts))
        return rate(parts, rerated_facts(content), prices).total

    def _tariff(self, old: Tariff) -> Tariff:
        if isinstance(self.draft, TaxRate):
            return msgspec.structs.replace(old, tax_percent=self.draft.percent)
        return self.tariff if self.tariff and self.tariff.plan_code == old.plan_code else old

    def _prices(self, old: Prices, tariffs: tuple[Tariff, ...]) -> Prices:
        draft = self.draft
        new: dict[str, Any] = {}
        if isinstance(draft, TariffVersion):
            return self.rates.prices(self.month, tariffs)
        if isinstance(draft, ImportPrice):
            new = {fuel: getattr(draft, fuel) for fuel in FUELS if getattr(draft, fuel)}
        elif isinstance(draft, MonthlyPrice):
            new = {"monthly": tuple((dict(old.monthly) | {draft.name: draft.price}).items())}
        elif isinstance(draft, Subsidy):
            new = {"subsidy": subsidy_for(tariffs[-1], draft)}
        elif isinstance(draft, Surcharge):
            new = {"surcharge": draft.per_kwh}
        elif tariffs[-1].tax_added and old.subsidy and (subsidy := self.rates.subsidy(self.month)):
            new = {"subsidy": subsidy_for(tariffs[-1], subsidy)}  # before tax, it moves with the tax rate
        return msgspec.structs.replace(old, **new)


def job_params(draft: Publishable, month: date) -> dict[str, Any]:
    return {
        "model": draft._meta.label_lower,
        "id": draft.pk,
        "edition": approval.edition(draft),
        "month": month.isoformat(),
    }


def start_impact(draft: Publishable, month: date, *, actor: Actor) -> Job:
    chunks = list(selection.chunks(Contract.objects.all()))
    title = f"「{draft}」の影響の試算"
    return control.start(kind=KIND, title=title, params=job_params(draft, month), chunks=chunks, actor=actor)


def impact_chunk(job: Job, chunk: dict[str, Any]) -> Outcome:
    draft = apps.get_model(job.params["model"]).objects.get(pk=job.params["id"])
    month = date.fromisoformat(job.params["month"])
    return measure(
        draft, month, bills_of(draft, month).filter(contract__id__range=(chunk["first"], chunk["last"]))
    )
