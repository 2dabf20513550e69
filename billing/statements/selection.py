"""Which contracts a job covers, and what its chunks share."""

from collections.abc import Collection, Iterator, Mapping
from functools import lru_cache
from typing import Any

from django.conf import settings
from django.db.models import Exists, Max, OuterRef, QuerySet
from django.utils.translation import gettext as _

from billing.contracts.models import Contract, ContractPlan, ContractQuerySet
from core import approval
from core.db.bulk import id_ranges
from core.db.locks import lock
from core.errors import RefusalError
from core.models import Change, Job
from tariffs import topics
from tariffs.published import PublishedRates


def select(params: Mapping[str, Any]) -> ContractQuerySet:
    """`params` may narrow by `reading_day`, `plan` (a code) and `contracts` (numbers)."""
    contracts = Contract.objects.all()
    if params.get("reading_day"):
        contracts = contracts.filter(reading_day=params["reading_day"])
    if params.get("plan"):
        plans = ContractPlan.objects.filter(contract=OuterRef("pk"), plan__code=params["plan"])
        contracts = contracts.filter(Exists(plans))
    if params.get("contracts"):
        contracts = contracts.filter(number__in=params["contracts"])
    return contracts


def is_narrowed(params: Mapping[str, Any]) -> bool:
    return any(params.get(name) for name in ("reading_day", "plan", "contracts"))


def left_out(params: Mapping[str, Any]) -> ContractQuerySet:
    """The contracts that `select` does not give, by number."""
    if not is_narrowed(params):
        return Contract.objects.none()
    return Contract.objects.filter(~Exists(select(params).filter(pk=OuterRef("pk")))).order_by("number")


def require_contracts(numbers: Collection[str]) -> None:
    if unknown := set(numbers) - set(
        Contract.objects.filter(number__in=numbers).values_list("number", flat=True)
    ):
        raise RefusalError(_("契約 %(numbers)s はありません。") % {"numbers": ", ".join(sorted(unknown))})


def chunks(contracts: QuerySet[Contract], size: int | None = None) -> Iterator[dict[str, int]]:
    return (
        {"first": first, "last": last} for first, last in id_ranges(contracts, size or settings.CHUNK_SIZE)
    )


def in_chunk(job: Job, chunk: Mapping[str, int]) -> ContractQuerySet:
    return select(job.params).filter(pk__range=(chunk["first"], chunk["last"]))


def published_rates(job: Job) -> PublishedRates:
    """Loaded once a job in each process, and again if something is published meanwhile.

    Nothing can be published from now until the transaction ends.
    """
    lock(approval.PUBLISHING, shared=True)
    latest = Change.objects.filter(topic__in=topics.ALL).aggregate(latest=Max("pk"))["latest"]
    return _load_rates((job.pk, job.started_at, latest))


@lru_cache(maxsize=2)
def _load_rates(key: object) -> PublishedRates:
    return PublishedRates()
