"""The job that invites every customer who has no login."""

from collections import Counter
from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any

from django.conf import settings
from django.db.models import Count
from django.utils import timezone

from billing.contracts import access
from billing.contracts.models import Customer, Invitation, LinkCode
from billing.workflows import addressees
from billing.workflows.invitations import standing
from billing.workflows.invitations.standing import Standing, Way
from core import audit, clock, outbox, paper
from core.db.bulk import id_ranges
from core.jobs import control
from core.jobs.work import Outcome
from core.models import AuditEntry, Job, OutboxMessage

KIND = "invite"
# What becomes of a customer, in the order of the command's output.
COUNTS = {
    "mailed": "メールで招待",
    "letters": "郵送で招待",
    "joined": "登録済み",
    "pending": "招待中・印刷待ち",
    "expired": "期限切れのまま",
}
_LEFT_ALONE = {Standing.JOINED: "joined", Standing.INVITED: "pending", Standing.UNPRINTED: "pending"}


def preview(today: date, *, again: bool) -> Counter[str]:
    """The counts that the job would give."""
    groups = standing.customers(today).values_list("standing", "next_way").annotate(Count("pk")).order_by()
    counts: Counter[str] = Counter()
    for stands, way, count in groups:
        counts[_fate(stands, way, again)] += count
    return counts


def start_inviting(*, again: bool, actor: audit.Actor) -> Job:
    """`again` includes those whose invitation has expired."""
    ranges = id_ranges(Customer.objects.all(), settings.CHUNK_SIZE)
    return control.start(
        kind=KIND,
        title="お客さまサイトへの招待" + ("（期限切れの方を含む）" if again else ""),
        params={"again": again, "result_page": "invitations_sent"},
        chunks=[{"first": first, "last": last} for first, last in ranges],
        actor=actor,
    )


def invite_chunk(job: Job, params: dict[str, Any]) -> Outcome:
    within = {"pk__range": (params["first"], params["last"])}
    # A second job waits here, and then finds them invited.
    list(Customer.objects.filter(**within).order_by("pk").select_for_update(no_key=True).values_list("pk"))
    fates: dict[str, list[Customer]] = {name: [] for name in COUNTS}
    for customer in standing.customers(clock.today()).filter(**within).order_by("pk"):
        fates[_fate(customer.standing, customer.next_way, job.params["again"])].append(customer)

    by_mail, by_post = fates["mailed"], fates["letters"]
    Invitation.objects.filter(customer__in=by_mail + by_post).delete()
    _mail(by_mail)
    invitations = Invitation.objects.bulk_create(Invitation(customer=each) for each in by_post)
    paper.queue(standing.KIND, [each.pk for each in invitations])
    actor = audit.Actor(job.actor, job.user)
    AuditEntry.objects.bulk_create(
        audit.entry(actor, "お客さまサイトへの招待", customer, {"方法": ("", way.label)})
        for way, invited in ((Way.MAIL, by_mail), (Way.PAPER, by_post))
        for customer in invited
    )
    return Outcome(Counter({name: len(found) for name, found in fates.items()}))


def _fate(stands: Standing, way: Way, again: bool) -> str:
    if stands == Standing.EXPIRED and not again:
        return "expired"
    return _LEFT_ALONE.get(stands) or ("mailed" if way == Way.MAIL else "letters")


def _mail(customers: Sequence[Customer]) -> None:
    expires_at = timezone.now() + timedelta(days=access.CODE_DAYS)
    codes = [access.new_code() for _customer in customers]
    rows = LinkCode.objects.bulk_create(
        LinkCode(digest=access.digest(code), customer=customer, expires_at=expires_at)
        for customer, code in zip(customers, codes, strict=True)
    )
    invitations = Invitation.objects.bulk_create(Invitation(customer=row.customer, code=row) for row in rows)
    outbox.queue(
        standing.KIND,
        [
            access.code_mail(f"{standing.KIND}:{invitation.pk}", invitation.customer, code)
            for invitation, code in zip(invitations, codes, strict=True)
        ],
    )


def address(message: OutboxMessage) -> str:
    return Invitation.objects.filter(pk=message.event).values_list("customer__email", flat=True).get()


def refresh_mail(message: OutboxMessage, today: date) -> dict[str, Any] | None:
    code_id = Invitation.objects.filter(pk=message.event).values_list("code", flat=True).first()
    return addressees.while_code_works(message, code_id) if code_id else None
