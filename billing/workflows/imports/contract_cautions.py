"""What a contracts file gives that is not wrong enough to refuse, but that staff should put right.

The import's remarks name the first few rows. The audit log has every one, under its customer.
"""

from collections import Counter, defaultdict
from typing import NamedTuple

from django.utils.translation import gettext as _

from billing.contracts.models import Customer, Premises
from billing.workflows.imports.contract_record import UnusablePhone
from core import audit, fonts
from core.excerpts import NAMED, first_few
from core.models import AuditEntry
from core.tables.cells import UnusableEmail
from core.tables.reader import Row

UNUSABLE_EMAIL = "取込時の注意：使えないメールアドレス"
UNUSABLE_PHONE = "取込時の注意：使えない電話番号"
UNDRAWABLE = "取込時の注意：印字できない文字"


class _Caution(NamedTuple):
    customer: Customer
    action: str
    label: str
    value: str


class Cautions:
    def __init__(self, *, actor: audit.Actor, reason: str) -> None:
        self._actor, self._reason = actor, reason
        self._waiting: list[_Caution] = []
        self._rows: Counter[str] = Counter()  # by action
        self._examples: dict[str, list[str]] = defaultdict(list)

    def note(self, row: Row, customer: Customer, premises: Premises) -> None:
        """Of a row that is accepted. What is printed is the stored name and address, not the row's."""
        if isinstance(row["email"], UnusableEmail):
            self._note(row, customer, UNUSABLE_EMAIL, {"ファイルのメールアドレス": row["email"]})
        if isinstance(row["phone"], UnusablePhone):
            self._note(row, customer, UNUSABLE_PHONE, {"ファイルの電話番号": row["phone"]})
        texts = {"氏名・名称": customer.name, "住所": premises.home.address}
        if customer.mailing_address:
            texts["郵送先の住所"] = customer.mailing_address
        if row["forwarding_address"]:
            texts["転居先の住所"] = row["forwarding_address"]
        if undrawable := {
            label: fonts.as_drawn(text) for label, text in texts.items() if fonts.undrawable(text)
        }:
            self._note(row, customer, UNDRAWABLE, undrawable)

    def _note(self, row: Row, customer: Customer, action: str, values: dict[str, str]) -> None:
        self._waiting += [_Caution(customer, action, label, value) for label, value in values.items()]
        self._rows[action] += 1
        if self._rows[action] <= NAMED + 1:  # one more than is named, so that the list ends in "…"
            example = _("%(row)s行目「%(value)s」") % {
                "row": row.number,
                "value": " / ".join(values.values()),
            }
            self._examples[action].append(example)

    def flush(self) -> None:
        """Call it once the customers are stored. What the log already has is not written again."""
        if not self._waiting:
            return
        earlier = AuditEntry.objects.filter(
            subject_type=Customer._meta.label_lower,
            subject_id__in={str(each.customer.pk) for each in self._waiting},
            action__in=(UNUSABLE_EMAIL, UNUSABLE_PHONE, UNDRAWABLE),
        )
        logged = {(int(entry.subject_id), new) for entry in earlier for _old, new in entry.changes.values()}
        entries = []
        for customer, action, label, value in self._waiting:
            if (customer.pk, value) not in logged:
                logged.add((customer.pk, value))
                entries.append(audit.entry(self._actor, action, customer, {label: ("", value)}, self._reason))
        AuditEntry.objects.bulk_create(entries)
        self._waiting = []

    def remarks(self) -> list[str]:
        texts = {
            UNUSABLE_EMAIL: _(
                "メールを送れない形のアドレスが %(count)s 行にあり、そのアドレスは登録していません: %(rows)s。"
                "ほかのアドレスが登録済みのお客さまにはそちらへ送り、ないお客さまには郵送します。"
                "ファイルの値は、すべて監査ログに残ります。"
            ),
            UNUSABLE_PHONE: _(
                "電話番号として読めない値が %(count)s 行にあり、その番号は登録していません: %(rows)s。"
                "ファイルの値は、すべて監査ログに残ります。"
            ),
            UNDRAWABLE: _(
                "PDF と郵送物に印字できない文字（外字や絵文字）が %(count)s 行にあり、「〓」と印字されます: %(rows)s。"
                "管理画面で、通常の文字に置き換えてください。該当するお客さまは、すべて監査ログに残ります。"
            ),
        }
        return [
            texts[action] % {"count": count, "rows": first_few(self._examples[action])}
            for action, count in self._rows.items()
        ]
