"""Reading a file of an earlier system's bills into a parallel run. It is an import that stores nothing."""

from collections.abc import Sequence
from contextlib import closing
from typing import IO, Any

from billing.contracts.lookup import ContractFinder
from billing.insights.parallel import findings
from billing.insights.parallel.run import ParallelRun
from billing.workflows.imports import old_bill_columns
from core.tables.importing import Importer
from core.tables.reader import Column, Row


class BillComparer(Importer):
    title = "旧システムの請求"

    def columns(self) -> Sequence[Column]:
        return old_bill_columns.columns()

    def run(self, file: IO[bytes], **options: Any) -> bool:
        """Writes the differences to `report`, unless a row is bad: its bill would seem to be missing."""
        with closing(ParallelRun(self.counts)) as self._run:
            super().run(file, **{**options, "dry_run": True})
            if self.report and not self.counts["refused"]:
                findings.write(self.report, self._run.finish())
        return False

    def store(self, rows: list[Row]) -> None:
        finder = ContractFinder(rows)
        bills = []
        for row in rows:
            number = row["contract_number"]
            is_stranger = number and not finder.candidates(number)
            contract = None if is_stranger else finder.find(row, old_bill_columns.day_of(row))
            if row.problems or (old := old_bill_columns.old_bill(row, contract, self.today)) is None:
                continue
            if contract:
                bills.append((contract.id, old))
            else:
                self._run.add_stranger(number, old)
        self._run.add(bills)
