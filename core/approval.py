"""From draft to published."""

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from core import audit
from core.db.locks import lock
from core.errors import RefusalError
from core.models import Publishable, Status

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


@transaction.atomic
def publish(row: Publishable, *, actor: audit.Actor, reason: str = "") -> None:
    _reload_undecided(row)
    if found := obstacles(row):
        raise RefusalError(" ".join(found))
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
