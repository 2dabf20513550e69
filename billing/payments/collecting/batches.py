"""Gathering unpaid bills into batches for a bank, a payment provider or the buildings' operators."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils.translation import gettext as _

from billing.contracts.locks import lock_all_contracts, lock_contracts
from billing.contracts.models import Contract
from billing.ledger import due_dates
from billing.ledger.position import positions
from billing.payments.collecting import slips
from billing.payments.collecting.dues import DRAWN, REQUESTED_IN_BATCHES, Due, load_dues
from billing.payments.models import Batch, Collection
from billing.statements import selection
from core import audit, clock, formats
from core.business_days import business_day_from, is_business_day
from core.db.bulk import among, insert_new
from core.errors import RefusalError
from core.jobs import control
from core.jobs.work import Outcome
from core.models import Job
from tariffs.models import PaymentMethod, Plan

KIND = "collect"
METHODS = REQUESTED_IN_BATCHES
_NOTES_A_CHUNK = 100


def _paying_by(method: str) -> QuerySet[Contract]:
    implied = Q(payment_method="", bulk_operator__isnull=False) if method == PaymentMethod.BULK else Q()
    return Contract.objects.filter(Q(payment_method=method) | implied)


def start_batches(*, method: str, day: date, today: date, actor: audit.Actor) -> Job:
    """`day` is the debit date; for the other methods, any day of the last billing month to include."""
    if method == PaymentMethod.DEBIT and not is_business_day(day):
        raise RefusalError(
            _("%(day)sは金融機関の休業日です。次の営業日は%(next)sです。")
            % {"day": formats.day(day), "next": formats.day(business_day_from(day))}
        )
    if method == PaymentMethod.DEBIT and day < today:
        raise RefusalError(_("振替日が過ぎています。今日以降の日にしてください。"))
    when = formats.day(day) if method == PaymentMethod.DEBIT else formats.billing_month(day)
    params = {"method": str(method), "day": day.isoformat()}
    chunks = list(selection.chunks(_paying_by(method)))
    return control.start(
        kind=KIND,
        title=f"{PaymentMethod(method).label}の請求データの作成（{when}）",
        params=params,
        chunks=chunks,
        actor=actor,
    )


def collect_chunk(job: Job, chunk: dict[str, Any]) -> Outcome:
    method, day = job.params["method"], date.fromisoformat(job.params["day"])
    contracts = _paying_by(method).filter(pk__range=(chunk["first"], chunk["last"]))
    ids = lock_contracts(contracts)
    details = {
        pk: (number, operator)
        for pk, number, operator in contracts.values_list("pk", "number", "bulk_operator")
    }
    retailers = dict(Plan.objects.values_list("code", "retailer"))
    new_codes = _NewCodes(ids)
    today = clock.today()

    outcome = Outcome()
    requests: dict[_Destination, list[Collection]] = defaultdict(list)
    for pk, dues in load_dues(positions(ids)).items():
        number, operator = details[pk]
        wanted = [due for due in dues if _is_wanted(due, method, day) and not _is_too_soon(due, today)]
        if wanted and (lacking := _obstacle(wanted[0], operator, day, today)):
            _leave_out(outcome, number, lacking)
            continue
        for together in _by_request(wanted):
            due = together[0]
            if any(each.covered for each in together):
                why = _("訂正前の額を請求中です。その結果を取り込むと、残りの額が次の請求データに載ります。")
                _leave_out(outcome, number, why)
                continue
            destination = _Destination(retailers[due.document.tariff.plan_code])
            if method == PaymentMethod.BULK:
                destination = destination._replace(operator=operator)
            requests[destination].append(_request(pk, together, day, today, new_codes))
    # In order, so that two chunks cannot deadlock over the batches that they share.
    for destination in sorted(requests):
        _add_to_batch(job, destination, requests[destination])
    outcome.counts["requested"] = sum(map(len, requests.values()))
    return outcome


class _Destination(NamedTuple):
    """A job makes one batch for each."""

    retailer: int
    operator: int = 0


def _is_wanted(due: Due, method: str, day: date) -> bool:
    return due.method == method and not due.collection and (due.debit_date or due.month) <= day


def _is_too_soon(due: Due, today: date) -> bool:
    """A card is charged when it is requested, so an agreed part waits for its date. A debit has its own."""
    if not due.debt.is_agreed or due.debit_date:
        return False
    asked_by = today if due.method in DRAWN else today + due_dates.ASKED_AHEAD
    return asked_by < due.collection_date


def _by_request(dues: Sequence[Due]) -> list[list[Due]]:
    """A bill and the opening balance shown with it are asked for as one amount."""
    together = defaultdict(list)
    for due in dues:
        together[due.debt.entry_id, due.debt.collected_with].append(due)
    return list(together.values())


def _leave_out(outcome: Outcome, contract_number: str, why: str) -> None:
    outcome.counts["uncollectable"] += 1
    if len(outcome.notes) < _NOTES_A_CHUNK:
        outcome.notes.append([contract_number, "", why])


def _request(
    contract_id: int, together: list[Due], day: date, today: date, new_codes: "_NewCodes"
) -> Collection:
    """It is the debt's first request, so if it comes late, that is the retailer's doing."""
    due = together[0]
    debt = due.debt
    request = Collection(
        contract_id=contract_id,
        bill_number=debt.collected_with,
        revision=debt.revision,
        entry_id=debt.entry_id,
        amount=sum(each.debt.owed for each in together),
        due_date=due.due_if_asked_on(today),
        expected_date=max(due.collection_date, today + due_dates.RESULT_WITHIN),
        on_time=due.method in DRAWN and (due.debit_date == day or due.was_left_to_us),
    )
    if due.debit_date and due.mandate:
        request.mandate, request.new_code = due.mandate, new_codes.take(contract_id, due.mandate.pk)
        request.expected_date = day
    elif request.due_date:
        request.expected_date = max(request.expected_date, request.due_date)
    return request


def _add_to_batch(job: Job, destination: _Destination, requests: list[Collection]) -> None:
    batch, _new = Batch.objects.get_or_create(
        key=f"{job.pk}:{destination.retailer}:{destination.operator}",
        defaults={
            "job": job,
            "method": job.params["method"],
            "date": date.fromisoformat(job.params["day"]),
            "retailer_id": destination.retailer,
            "operator_id": destination.operator or None,
        },
    )
    for request in requests:
        request.batch = batch
    insert_new(Collection, requests)
    total = sum(request.amount for request in requests)
    Batch.objects.filter(pk=batch.pk).update(count=F("count") + len(requests), total=F("total") + total)


def _obstacle(due: Due, operator: int | None, day: date, today: date) -> str:
    if due.method == PaymentMethod.DEBIT and day < today:  # the job was stopped, and resumed too late
        return _("振替日が過ぎています。今日以降の日にしてください。")
    if due.method == PaymentMethod.DEBIT and not due.mandate:
        return _("振替口座が登録されていません。口座を登録するか、振込用紙を送ってください。")
    if due.method == PaymentMethod.BULK and not operator:
        return _("一括受電事業者が登録されていません。")
    return ""


class _NewCodes:
    """新規コード: 1 for a contract's first debit, 2 for the first from a changed account, and 0 after."""

    def __init__(self, ids: Sequence[int]) -> None:
        earlier = Collection.objects.filter(among("contract_id", ids), mandate__isnull=False).standing()
        self._last = dict(earlier.order_by("pk").values_list("contract_id", "mandate_id"))

    def take(self, contract_id: int, mandate_id: int) -> str:
        last, self._last[contract_id] = self._last.get(contract_id), mandate_id
        if last is None:
            return "1"
        return "0" if last == mandate_id else "2"


@transaction.atomic
def withdraw(batch: Batch, *, actor: audit.Actor, reason: str) -> None:
    """For a file that was never sent, or that the bank rejected whole. Its bills can be requested again."""
    lock_all_contracts()
    batch = Batch.objects.get(pk=batch.pk)
    if batch.state == Batch.State.MAKING:
        raise RefusalError("この請求データは、まだ作成中です。")
    if not Batch.WITHDRAW.is_open_to(batch):
        raise RefusalError("結果を取り込んだ請求データや、取下げ済みの請求データは、取り下げられません。")
    Collection.WITHDRAW.apply(batch.collections.all())
    now_by_slip = batch.collections.filter(contract__payment_method=PaymentMethod.SLIP)
    slips.queue(list(now_by_slip.values_list("bill_number", flat=True)))
    # Giving up its key makes its job, if that is resumed, put the other bills in a new batch.
    Batch.objects.filter(pk=batch.pk).update(withdrawn=True, key=f"withdrawn:{batch.pk}")
    audit.record(actor, "請求データの取下げ", batch, reason=reason)
