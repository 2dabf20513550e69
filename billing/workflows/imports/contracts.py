"""Importing customers, premises, contracts and meters. A contract with several meters has a row for each.

A batch is loaded. Then each of its rows is checked, compared with what is stored, and written.
"""

from collections.abc import Sequence

from django.db.models import Model

from billing.contracts.models import Contract, Customer, Premises
from billing.metering.models import Meter
from billing.workflows.imports.contract_checks import Proposal, check
from billing.workflows.imports.contract_columns import contract_columns
from billing.workflows.imports.contract_comparison import Comparison, Edits
from billing.workflows.imports.contract_loading import Known, padded_number_lengths
from billing.workflows.imports.contract_writing import ContractWriter
from core.tables.importing import Importer, Seen
from core.tables.reader import Column, Row
from tariffs.models import Plan, TariffVersion


class ContractImporter(Importer):
    title = "契約"

    def prepare(self) -> None:
        self._seen: dict[type[Model], Seen] = {
            model: Seen(model) for model in (Customer, Premises, Contract, Meter)
        }
        self._writer = ContractWriter(self._seen, actor=self.actor, reason=self.reason)
        with_discount = TariffVersion.objects.filter(two_year_discount__gt=0)
        self._two_year_plans = set(with_discount.values_list("plan_id", flat=True))
        self._padded_lengths = padded_number_lengths()

    def columns(self) -> Sequence[Column]:
        return contract_columns(Plan.objects.all())

    def store(self, rows: list[Row]) -> None:
        # A second row of one contract waits until the first is stored, and then meets it as stored data.
        waiting = rows
        while waiting:
            first_rows, waiting = _first_of_each_contract(waiting)
            known = Known(first_rows, self._padded_lengths)
            for row in first_rows:
                proposal = check(row, known, self._two_year_plans)
                edits = Comparison(row, known, self, self._seen).edits(proposal.size)
                if not row.problems:
                    self._write(row, known, proposal, edits)
            self._writer.flush(self.today)

    def _write(self, row: Row, known: Known, proposal: Proposal, edits: Edits) -> None:
        customer = known.customer(row) or self._writer.add_customer(row)
        premises = known.premises(row) or self._writer.add_premises(row, customer)
        self._writer.edit(customer, edits.customer)
        self._writer.edit(premises, edits.premises)
        stored = known.contract(row)
        if stored:
            self._correct(row, stored, premises, edits)
        else:
            self._writer.add_contract(row, proposal, premises)
            self.counts["added"] += 1
        known.add(customer, premises, proposal.contract)
        self._seen[Customer].add(customer.pk)
        self._seen[Premises].add(premises.pk)

    def _correct(self, row: Row, stored: Contract, premises: Premises, edits: Edits) -> None:
        changed = self._writer.correct_contract(row, stored, premises, edits)
        self._seen[Contract].add(stored.pk)
        if edits.stored_meter is None:
            self.counts["added"] += 1
            return
        self._seen[Meter].add(edits.stored_meter.pk)
        if changed or edits.customer or edits.premises:
            self.counts["updated"] += 1
        else:
            self.counts["unchanged"] += 1


def _first_of_each_contract(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """Each contract's first row, and the rest."""
    first: dict[str, Row] = {}
    rest = []
    for row in rows:
        bare_number = row["contract_number"].lstrip("0")
        if bare_number in first:
            rest.append(row)
        else:
            first[bare_number] = row
    return list(first.values()), rest
