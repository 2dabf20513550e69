"""Writing in bulk the changes that bear on no bill, which one file may bring for every stored contract."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from typing import Any

from django.db.models import Model

from billing.contracts import consents, details, spellings
from billing.contracts.models import Customer
from core import audit
from core.db.bulk import update_rows
from core.models import AuditEntry

FIELDS = frozenset((*details.FIELDS, "contract_date", "forwarding_postal_code", "forwarding_address"))
_HOW = "契約の取込"


class Updates:
    def __init__(self, *, today: date, actor: audit.Actor, reason: str) -> None:
        self._today, self._actor, self._reason = today, actor, reason
        self._how = f"{_HOW}（{reason}）" if reason else _HOW
        self._rows: dict[tuple[type[Model], str], list[tuple[int, Any]]] = defaultdict(list)
        self._entries: list[AuditEntry] = []
        self._given: list[tuple[Customer, consents.Consent]] = []

    def change(self, subject: Model, values: Mapping[str, Any], action: str) -> None:
        """`values` are some of `FIELDS`."""
        changes = {}
        for name, value in values.items():
            label = getattr(type(subject), name).field.verbose_name
            changes[label] = (str(getattr(subject, name) or ""), str(value))
            self._set(subject, name, value)
        self._entries.append(audit.entry(self._actor, action, subject, changes, self._reason))

    def consent(self, customer: Customer, consent: consents.Consent, since: date | None) -> None:
        if since:
            self._set(customer, consent.value, since)
            self._given.append((customer, consent))
        else:
            consents.withdraw(customer, consent, day=self._today, how=self._how, actor=self._actor)

    def flush(self) -> None:
        """Call it once the new customers are stored."""
        for (model, name), rows in self._rows.items():
            update_rows(model, ("id", name), rows)
        for customer, consent in self._given:
            since = getattr(customer, consent)
            self._entries.append(
                consents.entry(customer, consent, day=since, how=self._how, actor=self._actor)
            )
        AuditEntry.objects.bulk_create(self._entries)
        self._rows.clear()
        self._entries, self._given = [], []

    def _set(self, subject: Model, name: str, value: Any) -> None:
        setattr(subject, name, value)
        if subject.pk:
            self._rows[type(subject), name].append((subject.pk, value))
        if name == "phone":
            self._set(subject, "phone_key", spellings.phone_key(value))
