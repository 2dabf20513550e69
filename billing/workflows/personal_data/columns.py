"""The exported values that are not a plain field, or that must be screened for other people."""

from billing.lifecycle import successions
from billing.lifecycle.models import Delivery
from billing.metering.intervals import read_slots
from billing.workflows.personal_data.holdings import Column
from core import paper
from core.models import AuditEntry, Letter, OutboxMessage
from core.outbox.kind import kind_of
from tariffs.rating.bands import SLOTS, slot_time


def _half_hour(slot: int) -> Column:
    return f"{slot_time(slot)}（Wh）", lambda day: read_slots(day.slots)[slot]


HALF_HOURS = tuple(_half_hour(slot) for slot in range(SLOTS))


def addressee(heading: str, field: str) -> Column:
    return heading, lambda statement: getattr(statement.document.inputs.addressee, field)


def delivered_details(delivery: Delivery) -> str:
    """The notice of a succession names the former holder."""
    if delivery.reason == Delivery.Reason.SUCCESSION:
        return ""
    return "\n".join(f"{label}：{value}" for label, value in delivery.details)


def mail_kind(message: OutboxMessage) -> str:
    return kind_of(message.template).label


def letter_kind(letter: Letter) -> str:
    return paper.kinds[letter.kind].label


def audited_changes(entry: AuditEntry) -> str:
    """Values only of the customer's own record. The others can name staff, a relative or a successor."""
    if entry.action in (successions.SUCCEEDED, successions.DIED):
        return ""
    if entry.subject_type != "contracts.customer":
        return "、".join(entry.changes)
    return "\n".join(f"{label}：{old} → {new}" for label, (old, new) in entry.changes.items())
