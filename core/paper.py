"""The outbox's twin for the post: letters wait until staff print them as a batch."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from typing import NamedTuple

from django.db import transaction

from core import audit, pdf
from core.blocks import Block
from core.db.bulk import insert_rows
from core.db.locks import lock
from core.errors import RefusalError
from core.models import Letter, PrintBatch

Draw = Callable[[Sequence[str], date], list[list[Block]]]


class Kind(NamedTuple):
    label: str
    draw: Draw  # may leave out a letter that is no longer needed
    batch_size: int = 500
    printed: Callable[[Sequence[str], date], object] | None = None


kinds: dict[str, Kind] = {}  # filled by `portal.wiring`


def queue(kind: str, subjects: Iterable[object]) -> None:
    insert_rows(Letter, ("subject",), [(str(subject),) for subject in subjects], kind=kind)


def queue_once(kind: str, subjects: Iterable[object], *, again_if_printed: bool = False) -> None:
    """Leaves out the subjects that have a letter already."""
    wanted = dict.fromkeys(map(str, subjects))
    earlier = Letter.objects.filter(kind=kind, subject__in=wanted)
    if again_if_printed:
        earlier = earlier.filter(batch=None)
    known = set(earlier.values_list("subject", flat=True))
    queue(kind, [subject for subject in wanted if subject not in known])


@transaction.atomic
def take_batch(kind: str, *, today: date, actor: audit.Actor) -> PrintBatch:
    """The oldest letters that wait, which then count as posted."""
    lock("printing")
    waiting = Letter.objects.filter(kind=kind, batch=None).order_by("pk")
    letters = dict(waiting.values_list("pk", "subject")[: kinds[kind].batch_size])
    if not letters:
        raise RefusalError("印刷を待っている書面はありません。")
    subjects = list(letters.values())
    count = len(kinds[kind].draw(subjects, today))
    batch = PrintBatch.objects.create(kind=kind, printed_date=today, count=count, actor=actor.label)
    Letter.objects.filter(pk__in=letters).update(batch=batch)
    if printed := kinds[kind].printed:
        printed(subjects, today)
    audit.record(actor, "印刷", batch, {kinds[kind].label: ("", f"{count} 通")})
    return batch


def batch_pdf(batch: PrintBatch) -> bytes:
    kind = kinds[batch.kind]
    if not (
        documents := kind.draw(
            list(batch.letters.order_by("pk").values_list("subject", flat=True)), batch.printed_date
        )
    ):
        raise RefusalError("この回の書面は、お支払いなどにより、すべて不要になっています。")
    return pdf.render(kind.label, *documents)
