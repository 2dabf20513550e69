"""The bill run: find each complete, unbilled period of a chunk of contracts and issue its statement."""

import logging
from collections.abc import Sequence
from datetime import date
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from billing.contracts.locks import lock_contracts
from billing.statements import selection, settlement
from billing.statements.accounts import Account, Billed, load_accounts, still_open
from billing.statements.compose import Draft, compose, compose_items
from billing.statements.flags import flag_changes
from billing.statements.holds import Held, record_holds
from billing.statements.issue import first_issues, issue
from billing.statements.models import Hold
from billing.statements.plausibility import implausible
from billing.statements.spans import Span, awaited_date, spans
from core.audit import Actor
from core.dates import add_months
from core.errors import RefusalError
from core.jobs import control
from core.jobs.work import Outcome
from core.language import in_japanese
from core.models import Job
from tariffs.models import Plan
from tariffs.ratebook import RateBook, UnbillableError

logger = logging.getLogger(__name__)

KIND = "bill"
NOTES_A_CHUNK = 100


def start_run(
    *,
    month: date,
    today: date,
    actor: Actor,
    dry_run: bool = False,
    reading_day: int | None = None,
    plan: str = "",
    contracts: Sequence[str] = (),
) -> Job:
    """Queue a run over the periods of `month` and earlier, and return without waiting for it."""
    selection.require_contracts(contracts)
    if plan and not Plan.objects.filter(code=plan).exists():
        raise RefusalError(_("このコードのプランはありません。"))
    flag_changes()  # or the bills of this run would be flagged for changes that they already include
    params = {
        "month": month.isoformat(),
        "today": today.isoformat(),
        "dry_run": dry_run,
        "reading_day": reading_day,
        "plan": plan,
        "contracts": list(contracts),
    }
    title = f"{month.year}年{month.month}月分の請求" + ("（試算）" if dry_run else "")
    chunks = list(selection.chunks(selection.select(params)))
    return control.start(kind=KIND, title=title, params=params, chunks=chunks, actor=actor)


@in_japanese()  # holds are for staff, whoever started the run
def bill_chunk(job: Job, chunk: dict[str, Any]) -> Outcome:
    month, today = date.fromisoformat(job.params["month"]), date.fromisoformat(job.params["today"])
    since = add_months(month, -1)
    book = selection.rate_book(job)
    contracts = selection.in_chunk(job, chunk)
    ids = lock_contracts(still_open(contracts, since))
    accounts = {account.id: account for account in load_accounts(ids, book, since)}

    if overshot := [account.id for account in accounts.values() if settlement.may_have_overshot(account)]:
        with transaction.atomic():
            for contract_id in overshot:
                settlement.settle(contract_id, book, today=today, author=job.actor)
            accounts |= {account.id: account for account in load_accounts(overshot, book, since)}
            transaction.set_rollback(job.params["dry_run"])
    drafts: list[Draft] = []
    holds: dict[int, Held] = {}
    for account in accounts.values():
        if held := _draft_account(account, book, month, today, drafts):
            holds[account.id] = held
    for contract_id, (draft, error) in (too_high := implausible(drafts)).items():
        holds[contract_id] = Held(draft.month, draft.reading_date, str(error.reason), str(error))
    if too_high:
        drafts = [
            d for d in drafts if d.account.id not in too_high or d.reading_date < holds[d.account.id][1]
        ]

    if not job.params["dry_run"]:
        issue(first_issues(drafts), today=today, author=job.actor)
        record_holds(ids, holds, month)

    outcome = Outcome()
    outcome.counts.update(f"held:{held.reason}" for held in holds.values())
    outcome.counts.update(
        issued=len(drafts),
        amount=sum([draft.document.rating.total for draft in drafts]),
        held=len(holds),
        skipped=contracts.count() - len(holds.keys() | {draft.account.id for draft in drafts}),
    )
    for contract_id, held in list(holds.items())[:NOTES_A_CHUNK]:
        outcome.notes.append([accounts[contract_id].number, held.reason, held.detail])
    return outcome


def _draft_account(
    account: Account, book: RateBook, month: date, today: date, drafts: list[Draft]
) -> Held | None:
    """Add the account's drafts, in order, up to the first period that must be held."""
    billed = [bill for bill in account.bills if bill.in_force and bill.start_date]
    items = [item for item in account.items if not item.bill_number]
    carried = account.anchor.carried_discount if account.anchor else 0
    at = (month, today)
    try:
        for span in spans(account):
            if billed and (covering := _covering(billed, span)):
                carried = covering.carried_discount
                continue
            missed = span.missed_month and awaited_date(account, span)
            at = (span.missed_month or month, missed) if missed else (span.month, span.to_date)
            if at[0] > month or not (span.read or span.to_date <= today):
                return None
            _check_follows(billed, span)
            if account.anchor and span.from_date == account.anchor.reading_date:
                _check_still_read(account, account.anchor)
            drafts.append(draft := compose(account, span, book, carried=carried, items=items))
            carried, items = draft.document.rating.carried_discount, []
        # No period is awaited, so the contract is over and billed to its end.
        if items and billed and billed[-1].month <= month:
            drafts.append(compose_items(account, items, book, month, today))
    except UnbillableError as error:
        return Held(*at, str(error.reason), str(error))
    except Exception as error:
        # One contract's odd data must not stop the thousand beside it.
        logger.exception("cannot bill contract %s", account.id)
        detail = _("想定外のエラー（%(error)s）です。契約のプランとメーターの登録を確認してください。")
        return Held(*at, Hold.Reason.ERROR.value, detail % {"error": type(error).__name__})
    return None


def _covering(billed: Sequence[Billed], span: Span) -> Billed | None:
    """The bill that has this period's last day."""
    last = span.period.last
    for bill in reversed(billed):
        if bill.start_date <= last < bill.end_date:  # type: ignore[operator]
            return bill
    return None


def _check_follows(billed: Sequence[Billed], span: Span) -> None:
    for bill in billed:
        if bill.start_date < span.period.end and span.period.start < bill.end_date:  # type: ignore[operator]
            raise _needs_recalculation(bill)


def _check_still_read(account: Account, bill: Billed) -> None:
    """The loaded history begins at this bill, so no overlap shows that its reading has moved or gone."""
    for dial in account.dials:
        if bill.reading_date in dial.reads or dial.removed_date == bill.reading_date:
            return
    if not account.smart_meter:
        raise _needs_recalculation(bill)


def _needs_recalculation(bill: Billed) -> UnbillableError:
    message = _(
        "検針日か契約の日付が変わり、発行済みの請求 %(bill)s と期間が重なります。先に再計算してください。"
    )
    return UnbillableError(Hold.Reason.NEEDS_RECALCULATION, message % {"bill": bill.number})
