"""Importing customers, premises, contracts and meters. A contract with several meters has a row for each.

A batch is loaded. Then each of its rows is checked, compared with what is stored, and written.
"""

from collections.abc import Sequence

from django.db.models import Model

from billing.contracts.models import Contract, Customer, Premises
from billing.contracts.options import PlanNeeds
from billing.metering.models import Meter
from billing.workflows.imports import contract_advice
from billing.workflows.imports.contract_cautions import Cautions
from billing.workflows.imports.contract_checks import Proposal, check
from billing.workflows.imports.contract_columns import contract_columns
from billing.workflows.imports.contract_comparison import Comparison, Edits
from billing.workflows.imports.contract_loading import Known, padded_number_lengths
from billing.workflows.imports.contract_writing import ContractWriter
from core.excerpts import first_few
from core.tables.importing import Importer, Seen
from core.tables.reader import Column, Row
from tariffs.models import Plan, TariffVersion


class ContractImporter(Importer):
    title = "契約"

    def prepare(self) -> None:
        self._seen: dict[type[Model], Seen] = {
            model: Seen(model) for model in (Customer, Premises, Contract, Meter)
        }
        self._writer = ContractWriter(self._seen, today=self.today, actor=self.actor, reason=self.reason)
        self._cautions = Cautions(actor=self.actor, reason=self.reason)
        with_discount = TariffVersion.objects.filter(two_year_discount__gt=0)
        self._two_year_plans = set(with_discount.values_list("plan_id", flat=True))
        self._needs = PlanNeeds()
        self._padded_lengths = padded_number_lengths()
        self._replanned: dict[str, int] = {}  # the issued bills of each contract whose plan is corrected

    def remarks(self) -> list[str]:
        found = super().remarks() + self._cautions.remarks()
        if self._replanned:
            found.append(
                contract_advice.plan_corrected(first_few(self._replanned), sum(self._replanned.values()))
            )
        return found

    def columns(self) -> Sequence[Column]:
        return contract_columns(Plan.objects.all())

    def store(self, rows: list[Row]) -> None:
        # A second row of one contract waits until the first is stored, and then meets it as stored data.
        waiting = rows
        while waiting:
            first_rows, waiting = _first_of_each_contract(waiting)
            known = Known(first_rows, self._padded_lengths, self._seen[Customer])
            for row in _leavers_first(first_rows, known):
                if row["customer_number"] in known.erased:
                    self._pass_over_erased(row, known)
                    continue
                proposal = check(row, known, self._needs, self._two_year_plans, self.today)
                edits = Comparison(row, known, self, self._seen).edits(proposal)
                if not row.problems:
                    self._claim_meters(row, known, proposal.contract, edits)
                if not row.problems:
                    self._write(row, known, proposal, edits)
            self._writer.flush()
            self._cautions.flush()

    def _pass_over_erased(self, row: Row, known: Known) -> None:
        cause = f"お客さま番号 {row['customer_number']} の個人データは、消去済みです。"
        if known.contract(row):
            self.counts["unchanged"] += 1
            self.warn(f"{cause}契約 {row['contract_number']} の行は、取り込みません。")
        else:
            row.refuse("customer_number", f"{cause}新しい契約には、新しいお客さま番号を付けてください。")

    def _claim_meters(self, row: Row, known: Known, contract: Contract, edits: Edits) -> None:
        key = known.address_key(row)
        meters = _meters_after(row, known.contract(row), edits)
        clashes = known.meters.clashes(contract, key, meters)
        for cause in clashes.refusals:
            row.refuse("meter_number", cause)
        if not clashes.refusals:
            known.meters.note(contract, key, meters)
            for warning in clashes.warnings:
                self.warn(warning)

    def _write(self, row: Row, known: Known, proposal: Proposal, edits: Edits) -> None:
        customer = known.customer(row) or self._writer.add_customer(row)
        premises = known.premises(row) or self._writer.add_premises(row, customer)
        self._writer.edit(customer, edits.customer)
        self._writer.set_consents(customer, edits.consents)
        self._writer.edit(premises, edits.premises)
        stored = known.contract(row)
        if stored:
            self._correct(row, stored, premises.home, edits)
            if edits.plan:
                self._replanned[stored.number] = known.issued_bills(stored)
        else:
            self._writer.add_contract(row, proposal, premises.home)
        if edits.stored_meter is None:
            self._count_addition(customer, premises, stored, edits)
        is_new_plan = not stored or edits.plan or "smart_meter" in edits.contract
        if is_new_plan and (warning := self._needs.meter_warning(proposal.contract, row["plan"])):
            self.warn(warning)
        self._cautions.note(row, customer, premises)
        known.add(customer, premises, proposal.contract)
        self._seen[Customer].add(customer.pk)
        self._seen[Premises].add(premises.pk)

    def _correct(self, row: Row, stored: Contract, premises: Premises, edits: Edits) -> None:
        changed = self._writer.correct_contract(row, stored, premises, edits)
        self._seen[Contract].add(stored.pk)
        if edits.stored_meter is None:
            return
        self._seen[Meter].add(edits.stored_meter.pk)
        if changed or edits.customer or edits.consents or edits.premises:
            self.counts["updated"] += 1
        else:
            self.counts["unchanged"] += 1

    def _count_addition(
        self, customer: Customer, premises: Premises, stored: Contract | None, edits: Edits
    ) -> None:
        """A row that adds is an update too, if it changes what was there before the file."""
        self.counts["added"] += 1
        edited: list[Model] = []
        if edits.customer or edits.consents:
            edited.append(customer)
        if edits.premises:
            edited.append(premises)
        if stored and (edits.amend_contract or edits.balance_difference):
            edited.append(stored)
        if any(not self._seen[type(each)].is_new(each.pk) for each in edited):
            self.counts["updated"] += 1


def _leavers_first(rows: list[Row], known: Known) -> list[Row]:
    """A row that ends a stored contract frees its meter and supply point for the rows above it too."""
    return sorted(rows, key=lambda row: not (row["end_date"] and known.contract(row)))


def _meters_after(row: Row, stored: Contract | None, edits: Edits) -> list[Meter]:
    """All that the contract would have. Those that the row adds or renumbers are unsaved."""
    meters = list(stored.meters.all()) if stored else []
    old = edits.stored_meter
    if old is None:
        meters.append(Meter(number=row["meter_number"]))
    elif "number" in edits.meter:
        renumbered = Meter(
            number=row["meter_number"], installed_date=old.installed_date, removed_date=old.removed_date
        )
        meters[meters.index(old)] = renumbered
    return meters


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
