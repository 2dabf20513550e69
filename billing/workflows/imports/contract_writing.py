"""Writing the accepted rows of a contracts file: in bulk, but for corrections that may bear on a bill."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from django.db.models import Model

from billing.contracts import changes, details, notice_address, pairing
from billing.contracts.amendments import Amendment
from billing.contracts.consents import Consent
from billing.contracts.locks import lock_all_contracts
from billing.contracts.models import BulkOperator, Contract, ContractOption, ContractPlan, Customer, Premises
from billing.ledger import posting
from billing.metering.models import Meter
from billing.payments import follow_up
from billing.payments.collecting import methods
from billing.statements.issuing.holds import close_moot_holds
from billing.workflows.imports import contract_updates, contract_values
from billing.workflows.imports.contract_checks import Proposal
from billing.workflows.imports.contract_comparison import Edits
from core import audit
from core.db.bulk import insert_new
from core.models import Change
from core.tables.importing import Seen
from core.tables.reader import Row
from tariffs.models import Fuel

_EDITED, _AMENDED = "取込による変更", "契約の取込による変更"
_PARENTS_FIRST = (Customer, Premises, Contract, ContractPlan, ContractOption, Meter)


class ContractWriter:
    """New rows wait here until `flush`."""

    def __init__(
        self, seen: Mapping[type[Model], Seen], *, today: date, actor: audit.Actor, reason: str
    ) -> None:
        self._seen, self._actor, self._reason = seen, actor, reason
        self._today = today
        self._updates = contract_updates.Updates(today=today, actor=actor, reason=reason)
        self._operators = {operator.name: operator for operator in BulkOperator.objects.all()}
        self._waiting: dict[type[Model], list[Any]] = {model: [] for model in _PARENTS_FIRST}
        self._balances: list[tuple[Contract, int]] = []

    def add_customer(self, row: Row) -> Customer:
        customer = Customer(number=row["customer_number"], **contract_values.of_customer(row))
        customer.fill_keys()
        self._waiting[Customer].append(customer)
        return customer

    def add_premises(self, row: Row, customer: Customer) -> Premises:
        premises = Premises(customer=customer, address=row["address"], **contract_values.of_premises(row))
        premises.fill_keys()
        self._waiting[Premises].append(premises)
        return premises

    def add_contract(self, row: Row, proposal: Proposal, premises: Premises) -> None:
        contract = proposal.contract
        contract.premises = premises
        if row["bulk_operator"]:
            contract.bulk_operator = self._operator(row["bulk_operator"])
        _assign(contract, contract_values.of_paper_notices(row))
        contract.fill_keys()
        plan = ContractPlan(contract=contract, effective_date=contract.start_date, plan=row["plan"])
        plan.size = proposal.size
        self._waiting[Contract].append(contract)
        self._waiting[ContractPlan].append(plan)
        if proposal.options:
            for listed in proposal.options.items:
                option = listed.as_row(contract.start_date)
                option.contract = contract
                self._waiting[ContractOption].append(option)
        self._waiting[Meter].append(_new_meter(row, contract))
        if row["opening_balance"]:
            self._balances.append((contract, row["opening_balance"]))

    def edit(self, subject: Customer | Premises, values: Mapping[str, Any]) -> None:
        if not values:
            return
        if subject.pk is None:  # an earlier row brought it, and it is still waiting
            _assign(subject, values)
            subject.fill_keys()
            return
        old_mailing = subject.mailing_address if isinstance(subject, Customer) else ""
        if values.keys() <= contract_updates.FIELDS:
            self._updates.change(subject, values, _EDITED)
        else:
            self._edit_now(subject, values)
        if isinstance(subject, Customer) and old_mailing not in ("", subject.mailing_address):
            details.tell_of_mailing_address(subject)

    def set_consents(self, customer: Customer, days: Mapping[Consent, date | None]) -> None:
        for consent, since in days.items():
            self._updates.consent(customer, consent, since)

    def _edit_now(self, subject: Customer | Premises, values: Mapping[str, Any]) -> None:
        before = audit.snapshot(subject)
        old_email = subject.email if isinstance(subject, Customer) else ""
        _assign(subject, values)
        # Only these, since the customer may be changing the others on the site.
        subject.save(update_fields=[*values, "kana_key"] if "name_kana" in values else list(values))
        if isinstance(subject, Customer):
            notice_address.changed_by_staff(subject, old=old_email)
        differences = audit.differences(before, audit.snapshot(subject))
        audit.record(self._actor, _EDITED, subject, differences, self._reason)

    def correct_contract(self, row: Row, contract: Contract, premises: Premises, edits: Edits) -> bool:
        """Returns whether the contract or its balance changed."""
        if edits.balance_difference:
            self._balances.append((contract, edits.balance_difference))
        if _bears_on_no_bill(edits) and premises == contract.premises:
            self._updates.change(contract, edits.contract, _AMENDED)
            return True
        if edits.amend_contract or premises != contract.premises:
            self._amend(row, contract, premises, edits)
            return True
        if edits.stored_meter:
            return edits.balance_difference != 0
        if self._seen[Contract].is_new(contract.pk):  # a further meter is part of creating it
            self._waiting[Meter].append(_new_meter(row, contract))
        else:
            self._amend(row, contract, premises, edits)
        return True

    def flush(self) -> None:
        contracts = self._waiting[Contract]
        self._insert(*_PARENTS_FIRST)
        self._updates.flush()
        openings = [posting.opening_balance(each.pk, difference=amount) for each, amount in self._balances]
        corrected = {each.contract for each in openings if not self._seen[Contract].is_new(each.contract)}
        if corrected:
            lock_all_contracts()
        posting.post(openings, today=self._today)
        follow_up.after_opening_correction(corrected, self._today)
        self._balances = []
        self._flag_paired_gas(contracts)
        pairing.refresh({contract.premises.customer_id for contract in contracts})

    def _amend(self, row: Row, contract: Contract, premises: Premises, edits: Edits) -> None:
        amendment = Amendment(contract.pk)
        values = dict(edits.contract)
        if edits.bulk_operator:
            values["bulk_operator"] = self._operator(edits.bulk_operator)
        if premises != contract.premises:
            self._insert(Customer, Premises)  # the new address may still be waiting
            values["premises"] = premises
        _save(contract, values)
        if edits.plan:
            (only_plan,) = contract.plans.all()
            _save(only_plan, edits.plan)
        if edits.options:
            contract.options.filter(pk__in=[option.pk for option in edits.options.removed]).delete()
            contract.options.add(*edits.options.added, bulk=False)
        if edits.stored_meter:
            _save(edits.stored_meter, edits.meter)
        else:
            _new_meter(row, contract).save()
        amendment.record(actor=self._actor, action=_AMENDED, reason=self._reason)
        if "end_date" in values:
            close_moot_holds(contract.pk)
        if "payment_method" in values:
            lock_all_contracts()
            methods.follow_change(contract.pk, before=amendment.original.payment_method, today=self._today)

    def _insert(self, *models: type[Model]) -> None:
        for model in models:
            insert_new(model, self._waiting[model])
            self._waiting[model] = []

    def _flag_paired_gas(self, new_contracts: list[Contract]) -> None:
        """New electricity for a customer who was there before may earn a discount on gas already billed."""
        Change.objects.bulk_create(
            changes.change(changes.CONTRACT, new.pk, "電気の契約の追加", new.start_date)
            for new in new_contracts
            if new.fuel == Fuel.ELECTRICITY and not self._seen[Premises].is_new(new.premises_id)
        )

    def _operator(self, name: str) -> BulkOperator:
        if name not in self._operators:
            self._operators[name] = BulkOperator.objects.create(name=name)
        return self._operators[name]


def _bears_on_no_bill(edits: Edits) -> bool:
    if edits.plan or edits.meter or edits.options or edits.bulk_operator or edits.stored_meter is None:
        return False
    return bool(edits.contract) and edits.contract.keys() <= contract_updates.FIELDS


def _new_meter(row: Row, contract: Contract) -> Meter:
    return Meter(contract=contract, number=row["meter_number"], **contract_values.of_meter(row))


def _assign(subject: Model, values: Mapping[str, Any]) -> None:
    for name, value in values.items():
        setattr(subject, name, value)


def _save(subject: Model, values: Mapping[str, Any]) -> None:
    if values:
        _assign(subject, values)
        subject.save()
