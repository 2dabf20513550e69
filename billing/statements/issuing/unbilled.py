"""Drafting the statements of a chunk's complete, unbilled periods, and holding what cannot be billed."""

import logging
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from django.utils.translation import gettext as _

from billing.statements.document import NO_METHOD
from billing.statements.issuing.doubts import first_doubts
from billing.statements.issuing.drafts import Draft, compose, compose_items
from billing.statements.issuing.holds import Held
from billing.statements.models import Hold
from billing.statements.periods.bands import load_mixes
from billing.statements.periods.loading import Billed, LoadedContract, load_cancelled
from billing.statements.periods.spans import Span, awaited_date, reading_days, spans
from billing.statements.stored import Stored
from tariffs.published import PublishedRates, UnbillableError

logger = logging.getLogger(__name__)


class Drafted(NamedTuple):
    drafts: list[Draft]
    holds: dict[int, Held]  # by contract id. A hold stops the contract's later periods too


def draft_unbilled(
    contracts: Collection[LoadedContract], rates: PublishedRates, *, month: date, today: date
) -> Drafted:
    drafts: list[Draft] = []
    holds: dict[int, Held] = {}
    load_mixes(contracts, rates, lambda contract: unbilled_spans(contract, month))
    cancelled = load_cancelled(contracts)
    for contract in contracts:
        if held := _add_drafts(drafts, contract, rates, month, today, cancelled):
            holds[contract.id] = held
    doubted_from = {}
    for contract_id, (draft, error) in first_doubts(drafts).items():
        holds[contract_id] = Held(draft.month, draft.reading_date, str(error.reason), str(error))
        doubted_from[contract_id] = draft.reading_date
    sound = [draft for draft in drafts if draft.reading_date < doubted_from.get(draft.contract.id, date.max)]
    return Drafted(sound, holds)


def unbilled_spans(contract: LoadedContract, month: date = date.max) -> Iterator[Span]:
    billed = contract.billed_periods
    for span in spans(contract):
        if span.month <= month and not _bill_of_last_day(billed, span):
            yield span


def _add_drafts(
    drafts: list[Draft],
    contract: LoadedContract,
    rates: PublishedRates,
    month: date,
    today: date,
    cancelled: Mapping[str, Stored],
) -> Held | None:
    """Add the contract's drafts, in order, up to the first period that must be held."""
    billed = contract.billed_periods
    items = [item for item in contract.items if not item.bill_number]
    carried = contract.carried_discount
    at_month, at_day = month, today  # the period that a hold would name
    try:
        for span in spans(contract):
            if covering := _bill_of_last_day(billed, span):
                carried = covering.carried_discount
                continue
            at_month, at_day = _first_reading_needed(contract, span)
            is_under_way = not span.read and span.to_date > today
            if at_month > month or is_under_way:
                return None
            _require_no_overlap(contract, billed, span)
            earlier = contract.cancelled_for(span.period) if cancelled else None
            method = cancelled[earlier[-1]].document.rated_method if earlier else ""
            if method == NO_METHOD:  # cancelling is how a method that was never entered gets put right
                method = ""
            draft = compose(contract, span, rates, carried=carried, items=items, rated_method=method)
            drafts.append(draft)
            carried, items = draft.document.rating.carried_discount, []
        # No period is awaited, so the contract is over and billed to its end.
        if items and billed and billed[-1].month <= month:
            drafts.append(compose_items(contract, items, rates, month, today))
    except UnbillableError as error:
        return Held(at_month, at_day, str(error.reason), str(error))
    except Exception as error:
        # One contract's odd data must not stop the thousand beside it.
        logger.exception("cannot bill contract %s", contract.id)
        detail = _("想定外のエラー（%(error)s）です。契約のプランとメーターの登録を確認してください。")
        return Held(at_month, at_day, Hold.Reason.ERROR.value, detail % {"error": type(error).__name__})
    return None


def _first_reading_needed(contract: LoadedContract, span: Span) -> tuple[date, date]:
    """Its billing month and day: those of the period's end, unless a reading inside the period was missed."""
    if span.missed_month and (missed_day := awaited_date(contract, span)):
        return span.missed_month, missed_day
    return span.month, span.to_date


def _bill_of_last_day(billed: Sequence[Billed], span: Span) -> Billed | None:
    for bill in reversed(billed):
        if bill.period.start <= span.period.last < bill.period.end:
            return bill
    return None


def _require_no_overlap(contract: LoadedContract, billed: Sequence[Billed], span: Span) -> None:
    for bill in billed:
        if bill.period.overlaps(span.period):
            raise _needs_recalculation(bill)
    # The loaded history begins at the anchor, so no overlap would show that its reading has moved or gone.
    anchor = contract.anchor
    if anchor and span.from_date == anchor.reading_date and not _is_read_on(contract, anchor.reading_date):
        raise _needs_recalculation(anchor)


def _is_read_on(contract: LoadedContract, day: date) -> bool:
    return contract.smart_meter or day in reading_days(contract)


def _needs_recalculation(bill: Billed) -> UnbillableError:
    message = _(
        "検針日か契約の日付が変わり、発行済みの請求 %(bill)s と期間が重なります。先に再計算してください。"
    )
    return UnbillableError(Hold.Reason.NEEDS_RECALCULATION, message % {"bill": bill.number})
