"""Writing the audit log."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from django.db import models

from core.models import AuditEntry, User

ADDED, CHANGED, DELETED = EDITS = ("追加", "変更", "削除")
EXPORTED = "データの出力"

Changes = Mapping[str, tuple[Any, Any]]


@dataclass(frozen=True)
class Actor:
    """Who does something: a signed-in person, or a command and the account that ran it."""

    label: str
    user: User | None = None

    @classmethod
    def of(cls, user: Any) -> "Actor":
        return cls(user.email, user)


def record(
    actor: Actor, action: str, subject: models.Model | str, changes: Changes | None = None, reason: str = ""
) -> None:
    entry(actor, action, subject, changes, reason).save()


def entry(
    actor: Actor, action: str, subject: models.Model | str, changes: Changes | None = None, reason: str = ""
) -> AuditEntry:
    """Unsaved, for whoever writes many at once."""
    return AuditEntry(
        actor=actor.label,
        user=actor.user,
        action=action,
        subject_type="" if isinstance(subject, str) else subject._meta.label_lower,
        subject_id="" if isinstance(subject, str) else str(subject.pk),
        subject=str(subject)[:300],
        changes=dict(changes or {}),
        reason=reason,
    )


def record_export(actor: Actor, name: str, filters: Mapping[str, object], *, page: str = "") -> None:
    """A file left the system, from an admin page or a command. Call it before the first row goes."""
    chosen = " ".join(f"{key}={value}" for key, value in filters.items() if value)
    details = {"画面": page, "条件": chosen.replace("\0", "")}  # PostgreSQL stores no NUL
    record(actor, EXPORTED, name, {label: ("", text) for label, text in details.items() if text})


def snapshot(row: models.Model) -> dict[str, str]:
    """The row's values as staff see them, by field label."""
    values = {}
    for field in row._meta.concrete_fields:
        if field.editable and not field.auto_created and field.name != "password":
            value = getattr(row, f"get_{field.name}_display")() if field.choices else getattr(row, field.name)
            if isinstance(value, bool):
                value = "はい" if value else "いいえ"
            values[str(field.verbose_name)] = "" if value is None else str(value)
    for many in row._meta.many_to_many:
        values[str(many.verbose_name)] = ", ".join(sorted(map(str, getattr(row, many.name).all())))
    return values


def differences(before: Mapping[str, str], after: Mapping[str, str]) -> dict[str, tuple[str, str]]:
    pairs = {label: (before.get(label, ""), after.get(label, "")) for label in {**before, **after}}
    return {label: pair for label, pair in pairs.items() if pair[0] != pair[1]}
