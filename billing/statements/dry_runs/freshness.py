"""What has changed since a dry run began. It notes the last id of each table, and looks for later rows."""

from django.db.models import CharField, Max, Model, Q, QuerySet
from django.db.models.functions import Cast

from billing.contracts.models import Contract
from billing.ledger.models import PendingItem
from billing.metering.models import IntervalDay, Meter, Reading, Ruling
from billing.statements import selection
from billing.statements.corrections import flags
from core.models import AuditEntry, Change, Job
from tariffs import topics

_WATCHED: tuple[type[Model], ...] = (
    Reading,
    IntervalDay,
    Meter,
    Ruling,
    Contract,
    PendingItem,
    Change,
    AuditEntry,
)


def last_ids() -> dict[str, int]:
    return {
        model._meta.label_lower: model._default_manager.aggregate(last=Max("pk"))["last"] or 0
        for model in _WATCHED
    }


def changes_since(job: Job) -> list[str]:
    """In a clerk's words. What happened to contracts that the dry run left out does not count."""
    chosen = selection.select(job.params)

    def later(model: type[Model]) -> QuerySet:
        return model._default_manager.filter(pk__gt=job.params["last_ids"][model._meta.label_lower])

    edited = later(AuditEntry).filter(subject_type=Contract._meta.label_lower)
    if selection.is_narrowed(job.params):
        edited = edited.filter(subject_id__in=chosen.values(text=Cast("pk", CharField())))
    # A run that was under way when the dry run began counts too.
    issuing = Job.objects.filter(
        Q(kind=job.kind, params__dry_run=False) | Q(params__apply=True),
        Q(finished_at=None) | Q(finished_at__gt=job.started_at),
    )
    signs = {
        "検針値・メーターが登録または訂正されました": [
            later(model).filter(contract__in=chosen) for model in (Reading, IntervalDay, Meter, Ruling)
        ],
        "価格・料金表が公開されました": [later(Change).filter(topic__in=topics.ALL)],
        "契約やその検針の内容が追加・変更されました": [
            later(Contract).filter(pk__in=chosen),
            later(Change).filter(topic__in=flags.OF_CONTRACTS, subject_id__in=chosen.values("pk")),
            edited,
        ],
        "次の請求に載せる項目が増えました": [later(PendingItem).filter(contract__in=chosen)],
        "ほかの請求や訂正が実行されました": [issuing],
    }
    return [words for words, found in signs.items() if any(rows.exists() for rows in found)]
