"""Rating the months of an earlier system's bills as a bill run would."""

from collections.abc import Collection
from contextlib import suppress
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.insights.parallel.findings import AGREES, MISSING_CONTRACT, UNCHECKED, USAGE, Finding
from billing.statements.display.presentation import Presented
from billing.statements.document import Document
from billing.statements.issuing.drafts import compose
from billing.statements.periods.bands import load_mixes
from billing.statements.periods.loading import LoadedContract, load_contracts, supply_on
from billing.statements.periods.old_bills import OldBill, billed_usage, calendar_spans, likeliest, span_of
from billing.statements.periods.spans import Span, spans
from billing.statements.periods.usage import usage_of
from billing.statements.stored import load_stored
from tariffs.explain import local_name
from tariffs.published import PublishedRates, UnbillableError
from tariffs.rating.rounding import Usage


class Ours:
    """Some contracts in some months, loaded in a fixed number of queries."""

    def __init__(self, ids: Collection[int], months: Collection[date], rates: PublishedRates) -> None:
        self._rates = rates
        self.contracts = {each.id: each for each in load_contracts(ids, rates, anchor_before=date.min)}
        self._read = {
            pk: [span for span in spans(contract) if span.read and span.month in months]
            for pk, contract in self.contracts.items()
        }
        load_mixes(self.contracts.values(), rates, lambda contract: self._read[contract.id])
        billed = [bill for contract in self.contracts.values() for bill in contract.billed_periods]
        self._stored = load_stored([bill.statement_id for bill in billed if bill.month in months])

    def compare(self, contract_id: int, old: OldBill) -> Finding:
        contract = self.contracts[contract_id]
        finding = Finding(contract.number, old.month, old, contract_id=contract_id)
        if (span := self.span(contract_id, old.month, old)) is None:
            finding.cause, finding.detail = MISSING_CONTRACT, _("Kenshin では、契約の期間の外です。")
            return finding
        if old.total is None and not span.read:
            finding.cause = UNCHECKED
            return finding
        finding.plan = supply_on(contract.supplies, span.period.last).plan.name
        theirs = billed_usage(contract, old.usage, span.to_date)
        try:
            finding.usage = Decimal(self._usage(contract, span) if span.read else theirs)
            if old.total is not None:
                content = self.document(contract_id, span, old)
                finding.total = content.rating.total
                finding.line = _line_of(content, old.month, abs(finding.total - old.total))
        except UnbillableError as error:
            finding.cause, finding.detail = str(error.reason), str(error)
        if finding.usage not in (None, theirs):
            finding.cause = USAGE
        elif not (finding.cause or finding.difference):
            finding.cause = AGREES
        return finding

    def lacking(self, contract_id: int, month: date, *, is_in_file: bool) -> Finding | None:
        """For a month that the file lacks. Without readings, only a wholly absent contract counts."""
        contract = self.contracts[contract_id]
        span = self.span(contract_id, month, None)
        if not span and (is_in_file or not calendar_spans(contract, month)):
            return None
        finding = Finding(
            contract.number, month, None, MISSING_CONTRACT, _("ファイルにありません。"), contract_id
        )
        if span:
            with suppress(UnbillableError):  # that the file lacks it is the finding
                content = self.document(contract_id, span, None)
                finding.usage, finding.total = Decimal(content.facts.usage), content.rating.total
        return finding

    def span(self, contract_id: int, month: date, old: OldBill | None) -> Span | None:
        """Our own period if the month was read, or else the one that the old bill stands for."""
        read = [span for span in self._read[contract_id] if span.month == month]
        if old is None:
            return read[0] if read else None
        contract = self.contracts[contract_id]
        if len(read) > 1 and not old.to_date:
            with suppress(UnbillableError):
                return min(read, key=lambda span: abs(self._usage(contract, span) - old.usage))
        return likeliest(read, old) or span_of(contract, old)

    def document(self, contract_id: int, span: Span, old: OldBill | None) -> Document:
        """A period that we billed keeps its fees, items and payment method. Raises `UnbillableError`."""
        contract = self.contracts[contract_id]
        if not span.read:
            return compose(contract, span, self._rates, old=old).document
        for bill in contract.billed_periods:
            if bill.reading_date == span.to_date and bill.number in self._stored:
                issued = self._stored[bill.number].document
                return compose(
                    contract,
                    span,
                    self._rates,
                    carried=issued.facts.carried_discount,
                    items=contract.items_of([bill]),
                    paper=issued.facts.paper,
                    rated_method=issued.rated_method,
                ).document
        return compose(contract, span, self._rates).document

    def _usage(self, contract: LoadedContract, span: Span) -> Usage:
        ruling = contract.rulings.get(span.to_date)
        return usage_of(contract, span, ruling.agreed_usage if ruling else None)[0]


def _line_of(content: Document, month: date, amount: int) -> str:
    """The name of a line of that size, or of a charge or discount of the tariff that the bill did not get."""
    if not amount:
        return ""
    if any(abs(line.amount) == amount for line in content.rating.lines):
        return next(
            (line.label for line in Presented(content, month).lines if abs(line.amount) == amount), ""
        )
    return next((local_name(each) for each in content.tariff.modifiers if each.amount == amount), "")
