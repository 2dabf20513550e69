from core.models.audit import AuditEntry
from core.models.brand import Brand, PolicyPage
from core.models.change import Change
from core.models.job import Chunk, Job
from core.models.mapping import ColumnMapping
from core.models.outbox import MailRelay, OutboxMessage
from core.models.paper import Letter, PrintBatch
from core.models.publishable import Publishable, Status
from core.models.scheduler import FailingChore, Heartbeat
from core.models.user import User

__all__ = [
    "AuditEntry",
    "Brand",
    "Change",
    "Chunk",
    "ColumnMapping",
    "FailingChore",
    "Heartbeat",
    "Job",
    "Letter",
    "MailRelay",
    "OutboxMessage",
    "PolicyPage",
    "PrintBatch",
    "Publishable",
    "Status",
    "User",
]
