"""Importing payments."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import IO, Any

from django.utils.translation import gettext as _

from billing.contracts.locks import lock_all_contracts
from billing.contracts.lookup import CONTRACT_NAMES, ContractFinder
from billing.contracts.models import search_key
from billing.ledger.models import LedgerEntry
from billing.payments.collecting import barcode
from billing.payments.models import LARGEST_AMOUNT, Batch, Payment
from billing.payments.receiving import intake, operator_lists
from billing.statements.models import Bill
from core import clock
from core.tables import cells, date_cells
from core.tables.importing import Importer, Seen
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
_LIST_NUMBER = re.compile(r"BULK-(\d{1,18})", re.IGNORECASE | re.ASCII)
_OVERLAPS_NAMED = 10
yen = cells.integer(1, LARGEST_AMOUNT)


def _number(cell: str) -> str:
    return cells.identifier(cell, limit=100)


class PaymentImporter(Importer):
    title = "入金"

    def __init__(self, *, count_overlap: bool = False, **options: Any) -> None:
        super().__init__(**options)
        self.count_overlap, self._unmatched, self._overlaps, self._overlap_rows = (
            count_overlap,
            0,
            0,
            list[int](),
        )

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
        header_of(
            file,
            [
                replace(c, required=True, or_else="statement_number") if c.name == "contract_number" else c
                for c in columns
            ],
        )
        lock_all_contracts()
        self._today, self._seen = clock.today(), Seen(Payment)
        return read_table(file, columns)

    def remarks(self) -> list[str]:
        found = []
        if self._unmatched:
            found.append(
                _("%(count)s 件は相手が分からないため、管理画面の「入金」で照合を待っています。")
                % {"count": self._unmatched}
            )
        if self._overlaps:
            rows = ", ".join(map(str, self._overlap_rows)) + (
                ", …" if self._overlaps > _OVERLAPS_NAMED else ""
            )
            remark = _(
                "%(count)s 行（%(rows)s 行目）は、別のファイルで取込済みの入金と重複するため、数えていません。別の入金であれば、--count-overlap を付けて取り込み直してください。"
            )
            found.append(remark % {"count": self._overlaps, "rows": rows})
        return found

    def store(self, rows: list[Row]) -> None:
        finder, bills = ContractFinder(rows), _bills(rows)
        prints = {row.number: _fingerprint(row) for row in rows}
        stored = defaultdict(list)
        for pk, fingerprint, digest in Payment.objects.filter(
            fingerprint__in=set(prints.values())
        ).values_list("pk", "fingerprint", "file_digest"):
            if pk not in self._seen and (own := digest == self.digest[:32]) >= self.count_overlap:
                stored[fingerprint].append((own, pk))
        payments = []
        for row in rows:
            if row["date"] > self._today:
                row.refuse("date", _("未来の日付です。"))
            contract_id, bill_number = _owner(row, finder, bills)
            if row.problems:
                continue
            if twins := stored[prints[row.number]]:
                twins.sort()
                self._repeated(row, *twins.pop())
                continue
            payments.append(
                Payment(
                    contract_id=contract_id,
                    bill_number=bill_number,
                    date=row["date"],
                    amount=row["amount"],
                    method=Payment.Method.SLIP
                    if barcode.entry_id(row["statement_number"] or "")
                    else Payment.Method.TRANSFER,
                    named=" ".join(filter(None, (row["statement_number"], row["contract_number"])))[:100],
                    reference=row["reference"] or "",
                    payer=row["payer"] or "",
                    on_time=bool(row["drawn_late"]),
                    file_digest=self.digest[:32],
                    fingerprint=prints[row.number],
                )
            )
        intake.receive(payments, self._today)
        self.counts["added"] += len(payments)
        self._unmatched += sum(
            not self._pays_list(payment) for payment in payments if not payment.contract_id
        )

    def _repeated(self, row: Row, own: bool, pk: int) -> None:
        self._seen.add(pk)
        self.counts["unchanged"] += 1
        if not own:
            self._overlaps += 1
            self._overlap_rows = [*self._overlap_rows, row.number][:_OVERLAPS_NAMED]

    def _pays_list(self, payment: Payment) -> bool:
        """Only the exact total does; who is short of a smaller sum is for staff to find out."""
        named = _LIST_NUMBER.search(f"{payment.named} {cells.plain(payment.reference)}")
        batch = named and Batch.objects.filter(pk=named[1], method=PaymentMethod.BULK).first()
        if not batch or payment.amount != sum(each.amount for each in operator_lists.waiting(batch)):
            return False
        operator_lists.split(payment, batch, self._today)
        return True


def _fingerprint(row: Row) -> str:
    """The same for a row however a spreadsheet has saved it."""
    texts = (
        search_key(row[name] or "").lstrip("0")
        for name in ("statement_number", "contract_number", "reference", "payer")
    )
    return hashlib.sha256("\0".join((str(row["date"]), str(row["amount"]), *texts)).encode()).hexdigest()[:32]


def _bills(rows: list[Row]) -> dict[str, tuple[int, str]]:
    """The contract and bill behind each statement number, bill number or barcode in the rows."""
    named = {row["statement_number"] for row in rows} - {None}
    found = Bill.objects.filter(pk__in=named | {number.rpartition("-")[0] for number in named})
    bills = {number: (pk, number) for number, pk in found.values_list("pk", "contract_id")}
    scanned = {text: pk for text in named if (pk := barcode.entry_id(text))}
    entries = LedgerEntry.objects.filter(pk__in=scanned.values()).exclude(revision=None)
    by_entry = {
        pk: (contract, number)
        for pk, contract, number in entries.values_list("pk", "contract_id", "bill_number")
    }
    owners = {
        n: bills.get(n) or bills.get(n.rpartition("-")[0]) or by_entry.get(scanned.get(n, 0)) for n in named
    }
    return {number: owner for number, owner in owners.items() if owner}


def _owner(row: Row, finder: ContractFinder, bills: dict[str, tuple[int, str]]) -> tuple[int | None, str]:
    known = row["contract_number"] and finder.candidates(row["contract_number"])
    if not (bill := bills.get(row["statement_number"])):
        contract = finder.find(row, row["date"]) if known else None
        return contract and contract.id, ""
    if known and bill[0] not in [contract.id for contract in known]:
        row.refuse("statement_number", _("同じ行の契約番号とは別の契約の請求です。"))
    return bill
