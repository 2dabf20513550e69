"""The outbox's twin for the post: letters wait until staff print them as a batch."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from django.db import transaction
from django.db.models import QuerySet

from core import audit, pdf
from core.blocks import Block
from core.db.bulk import insert_rows, update_rows
from core.db.locks import lock
from core.errors import RefusalError
from core.models import Letter, PrintBatch

ABOUT = "about"  # the key under which a letterhead has its contract's number

Draw = Callable[[Sequence[str], date], list[list[Block]]]
# Of some subjects, those whose letter might reach a stranger on that day, each with its contract's number.
Unaddressed = Callable[[Sequence[str], date], Mapping[str, str]]


class Kind(NamedTuple):
    label: str
    draw: Draw  # may leave out a letter that is no longer needed
    batch_size: int = 500
    printed: Callable[[Sequence[str], date], object] | None = None
    unaddressed: Unaddressed | None = None
    read_with: str = "core.view_printbatch"  # the permission that opens its PDF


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


def set_aside() -> QuerySet[Letter]:
    """Those that wait for an address. Each batch of their kind looks at them again."""
    return Letter.objects.exclude(set_aside_for="")


def take_batch(kind: str, *, today: date, actor: audit.Actor) -> PrintBatch:
    """The oldest letters that wait and have an address, which then count as posted."""
    with transaction.atomic():
        lock("printing")
        if letters := _next_letters(kind, today):
            return _make_batch(kind, letters, today, actor)
    if set_aside().filter(kind=kind).exists():
        raise RefusalError("残っている書面は、すべて宛先の確認を待っています。")
    raise RefusalError("印刷を待っている書面はありません。")


def _next_letters(kind: str, today: date) -> dict[int, str]:
    """A batch's subjects, by their letters' ids."""
    size = kinds[kind].batch_size
    waiting = Letter.objects.filter(kind=kind, batch=None).order_by("pk")
    ready: list[Letter] = []
    last = 0
    while len(ready) < size and (letters := list(waiting.filter(pk__gt=last)[:size])):
        _sort_out(kinds[kind], letters, today)
        ready += [letter for letter in letters if not letter.set_aside_for]
        last = letters[-1].pk
    return {letter.pk: letter.subject for letter in ready[:size]}


def _sort_out(kind: Kind, letters: Sequence[Letter], today: date) -> None:
    """Sets aside those that lack an address and are still needed, and takes the others back."""
    subjects = [letter.subject for letter in letters if not letter.post_anyway]
    doubtful = kind.unaddressed(subjects, today) if kind.unaddressed else {}
    documents = kind.draw(list(doubtful), today) if doubtful else []
    needed = {block[ABOUT] for document in documents for block in document if ABOUT in block}
    changed = []
    for letter in letters:
        number = doubtful.get(letter.subject, "")
        if letter.post_anyway or number not in needed:
            number = ""
        if number != letter.set_aside_for:
            letter.set_aside_for = number
            changed.append((letter.pk, number))
    update_rows(Letter, ("id", "set_aside_for"), changed)


def _make_batch(kind: str, letters: Mapping[int, str], today: date, actor: audit.Actor) -> PrintBatch:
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
