"""Queueing mail, delivering it, and posting a letter when it cannot go."""

from core.outbox.health import Trouble, troubles
from core.outbox.kind import Kind, kinds
from core.outbox.queueing import Notice, queue, withdraw_secrets
from core.outbox.sending import deliver, send_at_once
from core.outbox.stand_ins import give_up

__all__ = [
    "Kind",
    "Notice",
    "Trouble",
    "deliver",
    "give_up",
    "kinds",
    "queue",
    "send_at_once",
    "troubles",
    "withdraw_secrets",
]
