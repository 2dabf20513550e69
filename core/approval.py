"""From draft to published, and who counts as a second person."""

from typing import Any, TypeVar

from django.conf import settings
from django.db import transaction
from django.db.models import Max, Model, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from core import audit
from core.db.locks import lock
from core.errors import RefusalError
from core.models import AuditEntry, Publishable, Status, User

P = TypeVar("P", bound=Publishable)

# Publishing takes this alone. Work that must see one state of the published rows shares it.
PUBLISHING = "publishing"


def obstacles(row: Publishable) -> list[str]:
    """Why the row cannot be published as it stands."""
    found = row.faults()
    current = type(row).objects.current()
    if row.supersedes_id and not current.filter(pk=row.supersedes_id).exists():
        found.append(_("訂正の対象が、公開済みの最新の内容ではありません。"))
    for rival in current.filter(pk__in=row.rivals()).exclude(pk__in=[row.pk or 0, row.supersedes_id or 0]):
        found.append(_("公開済みの「%(rival)s」と適用時期が重なります。") % {"rival": rival})
    return found


def history(row: Model) -> QuerySet[AuditEntry]:
    return AuditEntry.objects.filter(subject_type=row._meta.label_lower, subject_id=str(row.pk))


def edition(row: Publishable) -> int:
    """A number that moves whenever someone edits the draft."""
    return history(row).filter(action__in=audit.EDITS).aggregate(last=Max("pk"))["last"] or 0


def needs_someone_else(row: Any, user: User | None) -> bool:
    """Whether this person had a hand in a draft or a proposal, and so may not approve it."""
    if user is None or not settings.SECOND_APPROVER:
        return False
    return row.author_id == user.pk or history(row).filter(action__in=audit.EDITS, user=user).exists()


@transaction.atomic
def copy_to_draft(row: P, *, actor: audit.Actor, correction: bool = False) -> P:
    """A new draft with the row's content. A correction supersedes the row once it is published."""
    own = {field.name for field in Publishable._meta.fields} - {"source"} | {"id"}
    content = {f.attname: getattr(row, f.attname) for f in row._meta.concrete_fields if f.name not in own}
    draft = type(row)(**content, supersedes=row if correction else None, author=actor.user)
    draft.save()
    for name in row.ROWS:
        related = getattr(row, name)
        for child in related.all():
            child.pk = None
            setattr(child, related.field.name, draft)
            child.save()
    draft.copied_from(row)
    audit.record(actor, audit.ADDED, draft, {"コピー元": ("", str(row))})
    return draft


@transaction.atomic
def submit(row: Publishable, *, actor: audit.Actor, reason: str = "") -> None:
    _reload_undecided(row)
    if found := obstacles(row):
        raise RefusalError(" ".join(found))
    _move(row, Status.SUBMITTED, actor, "承認の依頼", reason)


@transaction.atomic
def send_back(row: Publishable, *, actor: audit.Actor, reason: str = "") -> None:
    _reload_undecided(row)
    _move(row, Status.DRAFT, actor, "差戻し", reason)


@transaction.atomic
def publish(
    row: Publishable, *, actor: audit.Actor, reason: str = "", seen_edition: int | None = None
) -> None:
    """`seen_edition` is what the approver looked at; if the draft has moved on since, it is refused."""
    _reload_undecided(row)
    if needs_someone_else(row, actor.user):
        raise RefusalError(_("作成・編集した本人は承認できません。別の承認者に依頼してください。"))
    if seen_edition not in (None, edition(row)):
        raise RefusalError(_("確認している間に内容が変更されました。もう一度確認してください。"))
    if found := obstacles(row):
        raise RefusalError(" ".join(found))
    row.freeze()
    row.approver, row.published_at = actor.user, timezone.now()
    _move(row, Status.PUBLISHED, actor, "公開", reason)
    row.announce()


@transaction.atomic
def discard(row: Publishable, *, actor: audit.Actor, reason: str = "") -> None:
    _reload_undecided(row)
    _move(row, Status.DISCARDED, actor, "破棄", reason)


def _reload_undecided(row: Publishable) -> None:
    lock(PUBLISHING)
    row.refresh_from_db(from_queryset=type(row).objects.select_for_update())
    if row.status not in (Status.DRAFT, Status.SUBMITTED):
        raise RefusalError(_("「%(row)s」は、すでに公開または破棄されています。") % {"row": row})


def _move(row: Publishable, status: Status, actor: audit.Actor, action: str, reason: str) -> None:
    changes = {"状態": (row.get_status_display(), status.label)}
    row.status = status
    row.save()
    audit.record(actor, action, row, changes, reason)
