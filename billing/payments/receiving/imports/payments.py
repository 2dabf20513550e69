"""Importing payments."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import IO, Any

from django.db.models import Q
from django.utils.translation import gettext as _

from billing.contracts.locks import lock_all_contracts
from billing.contracts.lookup import CONTRACT_NAMES, ContractFinder
from billing.contracts.models import Contract
from billing.ledger.models import LedgerEntry
from billing.payments.collecting import barcode
from billing.payments.models import LARGEST_AMOUNT, Batch, Payment
from billing.payments.receiving import intake, operator_lists
from billing.payments.receiving.imports import repeats
from billing.statements.models import Bill
from core import excerpts
from core.tables import cells, date_cells
from core.tables.importing import Importer
from core.tables.reader import Column, Row, header_of, read_table
from tariffs.models import PaymentMethod

DATE_NAMES = (
    "入金日",
    "支払日",
    "お支払日",
    "日付",
    "収納日",
    "振込日",
    "取引日",
    "決済日",
    "領収日",
    "年月日",
    "payment date",
    "paid on",
)
AMOUNT_NAMES = (
    "入金額",
    "金額",
    "支払額",
    "お支払額",
    "支払金額",
    "入金金額",
    "収納額",
    "収納金額",
    "振込額",
    "振込金額",
    "決済金額",
    "領収額",
    "amount paid",
)
STATEMENT_NAMES = (
    "明細番号",
    "請求番号",
    "請求書番号",
    "請求明細番号",
    "バーコード",
    "statement",
    "invoice number",
    "bill number",
)
OVERLAP_LABEL = "取込済みと同じ内容の行も、別の入金として数える"
_LIST_NUMBER = re.compile(r"BULK-(\d{1,18})", re.IGNORECASE | re.ASCII)
yen = cells.integer(1, LARGEST_AMOUNT)


def _number(cell: str) -> str:
    return cells.identifier(cell, limit=100)


class _Rows:
    """A count of rows, which remembers only enough of them to name the first few."""

    def __init__(self) -> None:
        self.count = 0
        self._first: list[int] = []

    def add(self, row: Row) -> None:
        self.count += 1
        if len(self._first) <= excerpts.NAMED:  # one more shows that the list goes on
            self._first.append(row.number)

    def named_in(self, remark: str) -> str:
        return remark % {"count": self.count, "rows": excerpts.first_few(self._first)}


class PaymentImporter(Importer):
    title = "入金"

    def __init__(self, *, count_overlap: bool = False, **options: Any) -> None:
        super().__init__(**options)
        self.count_overlap = count_overlap
        self._unmatched = 0
        self._overlaps, self._collected, self._matched = _Rows(), _Rows(), _Rows()

    def columns(self) -> Sequence[Column]:
        return [
            Column("date", date_cells.day, DATE_NAMES),
            Column("amount", yen, AMOUNT_NAMES),
            Column("statement_number", _number, STATEMENT_NAMES, required=False),
            Column("contract_number", cells.identifier, CONTRACT_NAMES, required=False),
            Column(
                "reference",
                cells.text(100),
                ("照会番号", "摘要", "取引番号", "参照番号", "整理番号", "受付番号", "ref"),
                required=False,
            ),
            Column(
                "payer",
                cells.text(100),
                (
                    "振込人",
                    "振込人名",
                    "振込名義",
                    "振込人名義",
                    "振込依頼人",
                    "振込依頼人名",
                    "依頼人名",
                    "支払者",
                    "支払人",
                    "入金者",
                    "入金者名",
                    "名義",
                ),
                required=False,
            ),
            Column("drawn_late", cells.boolean, ("当社都合の遅れ",), required=False),
        ]

    def read(self, file: IO[bytes]) -> Iterator[Row]:
        # A row may name nobody, but a file with neither column would send everything to the queue.
        columns = self.columns()
        contract_number = next(column for column in columns if column.name == "contract_number")
        either = replace(contract_number, required=True, or_else="statement_number")
        header_of(file, [either if column is contract_number else column for column in columns])
        lock_all_contracts()
        self._repeats = repeats.Repeats(count_overlap=self.count_overlap)
        return read_table(file, columns)

    def remarks(self) -> list[str]:
        found = []
        if self._unmatched:
            found.append(
                _("%(count)s 件は相手が分からないため、管理画面の「入金」で照合を待っています。")
                % {"count": self._unmatched}
            )
        if self._matched.count:
            remark = _(
                "%(count)s 行（%(rows)s 行目）は、照合待ちの入金と同じものです。その入金を照合します。"
            )
            found.append(self._matched.named_in(remark))
        if self._overlaps.count:
            remark = _(
                "%(count)s 行（%(rows)s 行目）は、別のファイルで取込済みの入金と重複するため、数えていません。"
            )
            found.append(self._overlaps.named_in(remark) + _how_to_count(self))
        if self._collected.count:
            remark = _(
                "%(count)s 行（%(rows)s 行目）は、登録済みの口座振替・カード・SMS決済の入金と重複するため、数えていません。"
            )
            found.append(self._collected.named_in(remark) + _how_to_count(self))
        return found

    def store(self, rows: list[Row]) -> None:
        finder, bills = ContractFinder(rows), _bills(rows)
        sound = []
        for row in rows:
            if row["date"] > self.today:
                row.refuse("date", _("未来の日付です。"))
            contract_id, bill_number = _owner(row, finder, bills)
            if not row.problems:
                sound.append((row, self._payment(row, contract_id, bill_number)))
        repeated = self._repeats.find([payment for _row, payment in sound])
        payments = []
        for (row, payment), stored in zip(sound, repeated, strict=True):
            if stored:
                self._store_repeat(row, payment, stored)
            else:
                payments.append(payment)
        intake.receive(payments, self.today)
        self.counts["added"] += len(payments)
        for payment in payments:
            if not payment.contract_id:
                self._split_or_queue(payment)

    def _store_repeat(self, row: Row, payment: Payment, stored: Payment) -> None:
        """The row is not counted again, but it may say whose a waiting payment is."""
        is_renumbered = payment.fingerprint != stored.fingerprint
        if is_renumbered and stored.contract_id and payment.contract_id not in (None, stored.contract_id):
            cause = _(
                "同じ内容の入金（No.%(number)s）が、別の契約に照合済みです。どちらの契約の入金かを確かめてください。"
            )
            row.refuse("contract_number", cause % {"number": stored.pk} + _how_to_count(self))
            return
        if is_renumbered and stored.state == Payment.State.UNMATCHED:
            if repeats.is_collected(payment):
                cause = _(
                    "照合待ちの入金（No.%(number)s）は、この契約の口座振替・カード・SMS決済として登録済みのようです。管理画面で確かめ、同じものであれば照合待ちの方を取り消してください。"
                )
                row.refuse("contract_number", cause % {"number": stored.pk})
                return
            if self._match(stored, payment):
                self.counts["updated"] += 1
                self._matched.add(row)
                return
        self.counts["unchanged"] += 1
        if not stored.fingerprint:
            self._collected.add(row)
        elif stored.file_digest != payment.file_digest:
            self._overlaps.add(row)

    def _match(self, waiting: Payment, filled_in: Payment) -> bool:
        """Returns whether the row names anyone."""
        if filled_in.contract_id:
            contract = Contract.objects.get(pk=filled_in.contract_id)
            if filled_in.on_time:
                Payment.objects.filter(pk=waiting.pk).update(on_time=True)
            intake.match(
                waiting,
                contract=contract,
                bill_number=filled_in.bill_number,
                today=self.today,
                actor=self.actor,
                reason=self.reason or self.name,
            )
            return True
        if batch := _operator_list_paid_by(filled_in):
            operator_lists.split(waiting, batch, self.today)
            return True
        return False

    def _payment(self, row: Row, contract_id: int | None, bill_number: str) -> Payment:
        texts = [row[name] or "" for name in ("statement_number", "contract_number", "reference", "payer")]
        is_scanned = barcode.entry_id(row["statement_number"] or "")
        numbers = [number for number in (row["statement_number"], row["contract_number"]) if number]
        return Payment(
            contract_id=contract_id,
            bill_number=bill_number,
            date=row["date"],
            amount=row["amount"],
            method=Payment.Method.SLIP if is_scanned else Payment.Method.TRANSFER,
            named=" ".join(numbers)[:100],
            reference=row["reference"] or "",
            payer=row["payer"] or "",
            on_time=bool(row["drawn_late"]),
            file_digest=self.digest[:32],
            fingerprint=repeats.fingerprint(row["date"], row["amount"], *texts),
        )

    def _split_or_queue(self, payment: Payment) -> None:
        batch = _operator_list_paid_by(payment)
        if batch:
            operator_lists.split(payment, batch, self.today)
        else:
            self._unmatched += 1


def _operator_list_paid_by(payment: Payment) -> Batch | None:
    """Only the exact total pays a list; who is short of a smaller sum is for staff to find out."""
    named = _LIST_NUMBER.search(f"{payment.named} {cells.plain(payment.reference)}")
    if not named:
        return None
    batch = Batch.objects.filter(pk=named[1], method=PaymentMethod.BULK).first()
    if batch and payment.amount == sum(each.amount for each in operator_lists.waiting(batch)):
        return batch
    return None


def _how_to_count(importer: Importer) -> str:
    """Given for the whole file, the flag would count its true repeats too."""
    option = f"「{OVERLAP_LABEL}」" if importer.actor.user else "--count-overlap"
    remedy = _("別の入金であれば、その行だけのファイルを作り、%(option)s を指定して取り込んでください。")
    return remedy % {"option": option}


def _bills(rows: list[Row]) -> dict[str, tuple[int, str]]:
    """The contract and bill behind each statement number, bill number or barcode in the rows."""
    named = {row["statement_number"] for row in rows} - {None}
    found = Bill.objects.filter(pk__in=named | {_without_revision(number) for number in named})
    by_bill = {
        number: (contract_id, number) for number, contract_id in found.values_list("pk", "contract_id")
    }
    entry_ids = {text: barcode.entry_id(text) for text in named}
    entries = LedgerEntry.objects.filter(pk__in=[pk for pk in entry_ids.values() if pk]).filter(
        Q(revision__isnull=False) | Q(kind__in=[LedgerEntry.Kind.SHOWN, LedgerEntry.Kind.MORE_TIME])
    )
    by_entry = {
        pk: (contract_id, number)
        for pk, contract_id, number in entries.values_list("pk", "contract_id", "bill_number")
    }
    owners = {}
    for text, entry_id in entry_ids.items():
        if text in by_bill:
            owners[text] = by_bill[text]
        elif _without_revision(text) in by_bill:
            owners[text] = by_bill[_without_revision(text)]
        elif entry_id and entry_id in by_entry:
            owners[text] = by_entry[entry_id]
    return owners


def _without_revision(statement_number: str) -> str:
    return statement_number.rpartition("-")[0]


def _owner(row: Row, finder: ContractFinder, bills: dict[str, tuple[int, str]]) -> tuple[int | None, str]:
    """The contract and bill that the row pays, as far as it says. An unknown number is no fault."""
    candidates = finder.candidates(row["contract_number"]) if row["contract_number"] else []
    if row["statement_number"] in bills:
        contract_id, bill_number = bills[row["statement_number"]]
        if candidates and contract_id not in [candidate.id for candidate in candidates]:
            row.refuse("statement_number", _("同じ行の契約番号とは別の契約の請求です。"))
        return contract_id, bill_number
    if candidates:
        contract = finder.find(row, row["date"])
        if contract:
            return contract.id, ""
    return None, ""
