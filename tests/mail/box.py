"""Putting mail in the outbox, and seeing what became of it."""

from core import outbox, paper
from core.models import Letter, OutboxMessage
from tests.pdfs import text_of
from tests.world import ACTOR

ANN, BEN, CHO = EVERYONE = ["ann@example.com", "ben@example.com", "cho@example.com"]
CROWD = [f"customer{number:02}@example.com" for number in range(20)]
UNKNOWN = "550 5.1.1 User unknown"


def queue(*recipients, template="address_changed", **context):
    outbox.queue(template, [outbox.Notice(f"{template}:{each}", each, "ja", context) for each in recipients])


def states(**only):
    return list(OutboxMessage.objects.filter(**only).order_by("key").values_list("state", flat=True))


def troubles():
    return [trouble.code for trouble in outbox.troubles()]


def letters(kind):
    return Letter.objects.filter(kind=kind).count()


def printed(world, kind):
    return text_of(paper.batch_pdf(paper.take_batch(kind, today=world.today, actor=ACTOR)))
