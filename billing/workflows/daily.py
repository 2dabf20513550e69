"""The day's scheduled work, as a job. It goes by what is still undone, so it catches up and never repeats."""

from collections import Counter
from datetime import date, timedelta
from typing import Any

from django.conf import settings
from django.db import transaction

from billing.contracts.locks import lock_contracts
from billing.contracts.models import Contract
from billing.lifecycle import (
    acknowledgements,
    announcements,
    bulk_ending,
    corrections,
    gas_set_ending,
    renewals,
)
from billing.lifecycle.bill_effects import BillEffects
from billing.lifecycle.deliveries import Courier, contract_details, never_given
from billing.lifecycle.models import Delivery
from billing.payments import follow_up
from billing.statements import selection
from core import clock
from core.audit import Actor
from core.db.locks import lock
from core.jobs import control
from core.jobs.work import Outcome
from core.language import in_japanese
from core.models import Job

KIND = "daily"
FIRST_DOCUMENTS = "first_documents"
_LOOK_BACK = timedelta(days=31)


def start_daily(*, today: date, actor: Actor) -> Job:
    since = today - _LOOK_BACK
    if last := Job.objects.filter(kind=KIND, state=Job.State.DONE).order_by("pk").last():
        announcements.mark_announced(last.started_at)
        since = min(since, date.fromisoformat(last.params["today"]))
    params = {"today": today.isoformat(), "since": since.isoformat()}
    chunks = list(selection.chunks(Contract.objects.all()))
    return control.start(
        kind=KIND, title=f"{today.month}月{today.day}日の日次処理", params=params, chunks=chunks, actor=actor
    )


def start_when_due() -> None:
    today = clock.today()

    def started() -> bool:
        params = Job.objects.filter(kind=KIND).order_by("pk").values_list("params", flat=True).last()
        return params is not None and params["today"] == today.isoformat()

    if clock.hour() >= settings.DAILY_HOUR and not started():
        with transaction.atomic():
            lock(KIND)
            if not started():
                start_daily(today=today, actor=Actor("日次処理"))


@in_japanese()
def daily_chunk(job: Job, chunk: dict[str, Any]) -> Outcome:
    today = clock.today()
    since = date.fromisoformat(job.params["since"])
    courier = Courier(selection.published_rates(job))
    contracts = selection.in_chunk(job, chunk)
    ids = lock_contracts(contracts)
    running = contracts.running(today).in_detail()
    held = Delivery.objects.held().filter(contract__id__range=(chunk["first"], chunk["last"]))
    courier.release(list(contracts.filter(pk__in=held.values("contract")).in_detail()), today)
    acknowledgements.catch_up(contracts, courier, today)
    bulk_ending.follow(running, courier, today=today, actor=Actor(job.actor))
    for contract in gas_set_ending.losing_gas(running, today):
        gas_set_ending.move_to_solo(contract, courier, actor=Actor(job.actor))
    news = announcements.news(announcement=None)
    effects = BillEffects(ids, courier.rates, today)
    for contract in running:
        renewals.renew(contract, courier, since=since, today=today)
        announcements.announce(contract, news, courier, today, effects)
    if any(item.mistakes for item in news):
        corrections.correct(list(contracts.in_detail()), news, courier, today, effects)
    counts = _send(courier)
    counts["reminders"] = follow_up.as_days_pass(ids, today)
    return Outcome(counts)


def _send(courier: Courier) -> Counter[str]:
    counts = Counter(notices=courier.send())
    if courier.held:
        counts["documents_held"] = courier.held
    return counts


def start_first_documents(*, today: date, actor: Actor) -> Job:
    params = {"today": today.isoformat()}
    chunks = list(selection.chunks(never_given(today)))
    return control.start(
        kind=FIRST_DOCUMENTS, title="契約書面の一括交付", params=params, chunks=chunks, actor=actor
    )


@in_japanese()
def first_documents_chunk(job: Job, chunk: dict[str, Any]) -> Outcome:
    today = clock.today()
    courier = Courier(selection.published_rates(job))
    contracts = never_given(today).filter(pk__range=(chunk["first"], chunk["last"]))
    effects = BillEffects(lock_contracts(contracts), courier.rates, today)
    coming = announcements.news(effective_date__gt=today)
    for contract in contracts.in_detail().prefetch_related("options"):
        day = max(today, contract.start_date)
        # Only a contract that was made lately may be cooled off.
        event = "existing" if contract.opening_date or contract.start_date < today - _LOOK_BACK else "new"
        courier.add(
            contract, Delivery.Reason.CONTRACT, event, day, contract_details(contract, day, courier.rates)
        )
        announcements.announce(contract, coming, courier, today, effects)
    return Outcome(_send(courier))
