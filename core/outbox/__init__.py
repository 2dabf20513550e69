"""Queueing mail and delivering it."""

from core.outbox.health import Trouble, troubles
from core.outbox.sending import Notice, Refresher, deliver, queue, refreshers, send_at_once

__all__ = ["Notice", "Refresher", "Trouble", "deliver", "queue", "refreshers", "send_at_once", "troubles"]
