"""Finding the stored payment that a row of a payments file repeats.

Each stored payment answers for one row: with two payments of 5,000 yen stored, a third such row is new.
"""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import date

from django.db.models import Q

from billing.contracts.models import search_key
from billing.payments.models import Payment
from core.tables.importing import Seen

_COLLECTED = (Payment.Method.DEBIT, Payment.Method.CARD, Payment.Method.SMS)

_Likeness = Callable[[Payment, Payment], bool]  # of a row's payment and a stored one of its date and amount


def fingerprint(day: date, amount: int, *texts: str) -> str:
    """`texts` are the statement number, the contract number, the reference and the payer."""
    return hashlib.sha256("\0".join((str(day), str(amount), *map(_key, texts))).encode()).hexdigest()[:32]


class Repeats:
    def __init__(self, *, count_overlap: bool) -> None:
        self._count_overlap = count_overlap
        self._taken = Seen(Payment)

    def find(self, payments: Sequence[Payment]) -> list[Payment | None]:
        """For each unsaved payment, the stored one that it repeats. The surest pairs are made first."""
        likenesses: list[_Likeness] = [_is_from_same_file]
        if not self._count_overlap:
            likenesses += [_reads_the_same, _is_renumbered_for_same_contract, _is_renumbered]
            likenesses += [_was_collected, _is_disputed]
        stored = self._stored(payments)
        found: list[Payment | None] = [None] * len(payments)
        for is_like in likenesses:
            for index, payment in enumerate(payments):
                if found[index] is None and (near := stored.get((payment.date, payment.amount))):
                    found[index] = self._take(payment, near, is_like)
        return found

    def _take(
        self, payment: Payment, near: dict[object, list[Payment]], is_like: _Likeness
    ) -> Payment | None:
        for key in _lookup_keys(payment):
            for candidate in near.get(key, ()):
                if candidate.pk not in self._taken and is_like(payment, candidate):
                    self._taken.add(candidate.pk)
                    return candidate
        return None

    def _stored(self, payments: Sequence[Payment]) -> dict[tuple[date, int], dict[object, list[Payment]]]:
        """What the payments may repeat, by date and amount and then by each of its `_lookup_keys`."""
        wanted = [Q(fingerprint__in={payment.fingerprint for payment in payments})]
        if not self._count_overlap:
            wanted += _renumbered_or_collected(payments)
        before_this_file = Payment.objects.filter(pk__lte=self._taken.last_before)
        candidates = {each.pk: each for condition in wanted for each in before_this_file.filter(condition)}
        stored: dict[tuple[date, int], dict[object, list[Payment]]] = defaultdict(lambda: defaultdict(list))
        for pk, candidate in sorted(candidates.items()):
            if pk not in self._taken:
                for key in _lookup_keys(candidate):
                    stored[candidate.date, candidate.amount][key].append(candidate)
        return stored


def is_collected(payment: Payment) -> bool:
    """Whether an unsaved payment is a debit or card payment that is stored already."""
    if payment.contract_id is None:
        return False
    alike = Payment.objects.filter(contract=payment.contract_id, date=payment.date, amount=payment.amount)
    return any(_was_collected(payment, stored) for stored in alike)


def _renumbered_or_collected(payments: Sequence[Payment]) -> list[Q]:
    """Conditions for a query each, since each is served by an index of its own, if any."""
    dates = {payment.date for payment in payments}
    unnumbered = {
        fingerprint(each.date, each.amount, "", "", each.reference, each.payer) for each in payments
    }
    conditions = [
        Q(fingerprint__in=unnumbered),
        Q(state=Payment.State.UNMATCHED, date__in=dates),
        Q(contract__in={payment.contract_id for payment in payments} - {None}, date__in=dates),
    ]
    if ownerless := [payment for payment in payments if not payment.contract_id]:
        amounts = {payment.amount for payment in ownerless}
        conditions.append(Q(date__in={payment.date for payment in ownerless}, amount__in=amounts))
    return conditions


def _lookup_keys(payment: Payment) -> list[object]:
    """Payments that are alike share one of these. They spare comparing each row with every other."""
    keys: list[object] = [payment.fingerprint, payment.contract_id]
    return [key for key in keys if key] + [_texts(payment)]


def _is_from_same_file(new: Payment, stored: Payment) -> bool:
    return _reads_the_same(new, stored) and new.file_digest == stored.file_digest


def _reads_the_same(new: Payment, stored: Payment) -> bool:
    return new.fingerprint == stored.fingerprint


def _is_renumbered_for_same_contract(new: Payment, stored: Payment) -> bool:
    return new.contract_id == stored.contract_id and _is_renumbered(new, stored)


def _is_renumbered(new: Payment, stored: Payment) -> bool:
    """Whether it is the same row, with its contract or statement number filled in, left out or put right."""
    if _differ(new.contract_id, stored.contract_id) or _differ(new.bill_number, stored.bill_number):
        return False
    if not stored.fingerprint or _texts(new) != _texts(stored):
        return False
    numbers, stored_numbers = _numbers(new), _numbers(stored)
    if numbers <= stored_numbers or stored_numbers <= numbers:
        return True
    return _says_who_paid(new) and bool(new.contract_id or stored.contract_id)


def _was_collected(new: Payment, stored: Payment) -> bool:
    """Whether it is a debit or card payment that its result file brought, or that staff typed in."""
    is_drawn = stored.method in _COLLECTED and not stored.fingerprint
    is_same_debt = new.contract_id == stored.contract_id and not _differ(new.bill_number, stored.bill_number)
    return is_drawn and is_same_debt


def _is_disputed(new: Payment, stored: Payment) -> bool:
    """Whether a row that came without numbers, and was matched to one contract, now names another."""
    if stored.state != Payment.State.APPLIED or stored.named or not stored.fingerprint:
        return False
    return _says_who_paid(new) and _texts(new) == _texts(stored)


def _differ(one: object, other: object) -> bool:
    return bool(one and other and one != other)


def _says_who_paid(payment: Payment) -> bool:
    """A reference without a number in it, such as 振込, is on everyone's row."""
    return bool(payment.payer) or any(character.isdigit() for character in payment.reference)


def _texts(payment: Payment) -> tuple[str, str]:
    return _key(payment.reference), _key(payment.payer)


def _numbers(payment: Payment) -> set[str]:
    return {_key(number) for number in payment.named.split()}


def _key(text: str) -> str:
    """The same however a spreadsheet has saved it."""
    return search_key(text).lstrip("0")
