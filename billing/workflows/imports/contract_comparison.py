"""Comparing a row of a contracts file with what is stored. Nothing is written here."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.db.models import Model
from django.utils.translation import gettext as _

from billing.contracts.consents import Consent
from billing.contracts.models import Contract, Customer, search_key
from billing.metering.models import Meter
from billing.workflows.imports import contract_advice, contract_options, contract_values
from billing.workflows.imports.contract_checks import Proposal
from billing.workflows.imports.contract_loading import Known
from billing.workflows.imports.contract_record import CONSENT_COLUMNS
from core.tables.importing import Importer, Seen
from core.tables.reader import Row
from tariffs.rating import Size


@dataclass(slots=True)
class Edits:
    """What a row changes. Each dictionary holds new values by field."""

    customer: dict[str, Any] = field(default_factory=dict)
    consents: dict[Consent, date | None] = field(default_factory=dict)
    premises: dict[str, Any] = field(default_factory=dict)
    contract: dict[str, Any] = field(default_factory=dict)
    plan: dict[str, Any] = field(default_factory=dict)
    meter: dict[str, Any] = field(default_factory=dict)
    options: contract_options.OptionEdits | None = None
    bulk_operator: str = ""  # by name, since one is created only once the row is accepted
    stored_meter: Meter | None = None  # the row's meter, or None if it brings a further one
    balance_difference: int = 0

    @property
    def are_personal(self) -> bool:
        """Whether they bear on what a holder's death ends."""
        return bool(self.customer or self.consents or "payment_method" in self.contract)

    @property
    def amend_contract(self) -> bool:
        return bool(self.contract or self.plan or self.meter or self.bulk_operator or self.options)


class Comparison:
    """Finds one row's edits, and refuses the row for those that it may not make."""

    def __init__(self, row: Row, known: Known, importer: Importer, seen: Mapping[type[Model], Seen]) -> None:
        self._row, self._known, self._importer, self._seen = row, known, importer, seen
        self._edits = Edits()

    def edits(self, proposal: Proposal) -> Edits:
        row = self._row
        stored = self._known.contract(row)
        if stored and stored.customer.number != row["customer_number"]:
            # Its statements and logins belong to the stored customer, so this is no mere correction.
            row.refuse("customer_number", contract_advice.other_holder(stored.customer.number))
        if row.problems:  # it may be about someone else, so it must not be offered as a correction
            return self._edits
        customer = self._known.customer(row)
        if customer:
            self._compare_customer(customer)
        for consent, column in CONSENT_COLUMNS.items():
            if row[column] is not None:
                self._compare_consent(customer, consent, column)
        premises = self._known.premises(row)
        if premises:
            self._edits.premises = self._changed(premises, contract_values.of_premises(row))
        if stored:
            self._compare_contract(stored)
            if premises is None or premises.home != stored.premises:
                self._accepts("address", stored, stored.premises.address, row["address"])
            self._compare_services(stored)
            self._compare_opening_balance(stored)
            self._compare_plan(stored, proposal.size)
            if proposal.options is not None:
                self._compare_options(stored, proposal.options)
            self._compare_meter(stored)
        if customer and self._edits.are_personal and customer.pk in self._known.deceased:
            row.refuse("customer_number", contract_advice.deceased())
        return self._edits

    def _compare_customer(self, customer: Customer) -> None:
        values = contract_values.of_customer(self._row)
        del values["name"]  # the checks have found it the same, but for width, spaces or kana
        if "name_kana" in values and search_key(values["name_kana"]) == customer.kana_key:
            del values["name_kana"]
        if "phone" in values and not self._is_new_phone(customer, values["phone"]):
            del values["phone"]
        if customer.decided_date("mailing_address"):
            self._keep_address(customer, values, "mailing")
        self._edits.customer = self._changed(customer, values)
        _drop_stale_postal_code(customer, self._edits.customer, values, "mailing")

    def _compare_contract(self, stored: Contract) -> None:
        values = contract_values.of_contract(self._row)
        moved_again = stored.customer.decided_date("mailing_address")
        if moved_again and stored.customer.mailing_address and not stored.runs_on(moved_again):
            self._keep_address(stored, values, "forwarding")
        self._edits.contract = self._changed(stored, values)
        _drop_stale_postal_code(stored, self._edits.contract, values, "forwarding")

    def _is_new_phone(self, customer: Customer, phone: str) -> bool:
        if phone.replace("-", "") == customer.phone.replace("-", ""):
            return False
        if customer.decided_date("phone"):
            self._importer.warn(contract_advice.decided_since(self._row, "phone"))
            return False
        if customer.phone and customer.pk in self._seen[Customer]:
            self._importer.warn(contract_advice.second_phone(self._row, customer.phone))
            return False
        return True

    def _keep_address(self, owner: Model, values: dict[str, Any], kind: str) -> None:
        """Takes the address out of `values`, and says so if it is not the stored one."""
        given = {
            name: values.pop(name) for name in (f"{kind}_postal_code", f"{kind}_address") if name in values
        }
        if any(getattr(owner, name) != value for name, value in given.items()):
            self._importer.warn(contract_advice.decided_since(self._row, f"{kind}_address"))

    def _compare_consent(self, customer: Customer | None, consent: Consent, column: str) -> None:
        """A yes with no date counts from today. What was decided here yields only to a later date."""
        row, said = self._row, self._row[column]
        since = getattr(customer, consent) if customer else None
        if not said:
            self._known.consents_declined.add((row["customer_number"], column))
        if bool(said) == bool(since):
            return
        decided = customer.decided_date(consent.value) if customer else None
        if decided and not (isinstance(said, date) and said > decided):
            self._importer.warn(contract_advice.decided_since(row, column))
        elif not said:
            if customer and self._accepts(column, customer, since, False):
                self._edits.consents[consent] = None
        elif (row["customer_number"], column) in self._known.consents_declined:
            self._importer.may_replace(row, column, "no", from_this_file=True)
        else:
            self._edits.consents[consent] = said if isinstance(said, date) else self._importer.today

    def _compare_services(self, stored: Contract) -> None:
        operator = self._row["bulk_operator"]
        if self._accepts("bulk_operator", stored, str(stored.bulk_operator or ""), operator):
            self._edits.bulk_operator = operator
        for name, value in contract_values.of_paper_notices(self._row).items():
            if self._accepts("paper_notices", stored, getattr(stored, name), value):
                self._edits.contract[name] = value

    def _compare_options(self, stored: Contract, listing: contract_options.Listing) -> None:
        row, old = self._row, list(stored.options.all())
        edits = contract_options.compare(listing, old, row["start_date"], self._importer.today)
        if not (edits.added or edits.removed):
            return
        if edits.contradicts and not self._may_replace("options", stored, contract_options.as_cell(old)):
            return
        self._edits.options = edits
        is_backdated = {each.code for each in listing.items if not each.since} - {each.code for each in old}
        if is_backdated and self._known.issued_bills(stored):
            self._importer.warn(contract_advice.option_backdated(row))

    def _compare_opening_balance(self, stored: Contract) -> None:
        """The ledger never changes, so 3,000 yen corrected to 2,500 is a further entry of -500."""
        old, new = self._known.opening_balance(stored), self._row["opening_balance"]
        if self._accepts("opening_balance", stored, old, new):
            self._edits.balance_difference = new - (old or 0)

    def _compare_plan(self, stored: Contract, size: Size | None) -> None:
        row, plan = self._row, self._row["plan"]
        history = list(stored.plans.all())
        if any(dated.plan == plan and dated.size == size for dated in history):
            return
        if len(history) != 1 or plan.fuel != stored.fuel:
            row.refuse("plan", contract_advice.other_plan_history())
            return
        (only,) = history
        caution = contract_advice.plan_corrected(stored.number, self._known.issued_bills(stored))
        if only.plan != plan:
            accepted = self._accepts("plan", stored, only.plan.code, plan.code, caution)
        else:
            accepted = self._accepts("size", stored, only.size, size, caution)
        if accepted:
            self._edits.plan = {"plan": plan, "size": size}

    def _compare_meter(self, stored: Contract) -> None:
        row, number = self._row, self._row["meter_number"]
        meters = list(stored.meters.all())
        meter = _meter_numbered(number, meters)
        # An unknown number on a contract's first row corrects its meter. On a later row it adds one.
        if meter is None and stored.pk not in self._seen[Contract]:
            if len(meters) != 1:
                row.refuse("meter_number", _("この契約にないメーターです。"))
            elif self._accepts("meter_number", stored, meters[0].number, number):
                meter = meters[0]
                self._edits.meter["number"] = number
        self._edits.stored_meter = meter
        # A meter put on at an exchange has its own opening value, which this file does not speak of.
        if meter and not meter.installed_date:
            for name, value in contract_values.of_meter(row).items():
                if self._accepts(contract_values.METER_COLUMNS[name], meter, getattr(meter, name), value):
                    self._edits.meter[name] = value

    def _changed(self, owner: Model, values: Mapping[str, Any]) -> dict[str, Any]:
        changed = {}
        for name, value in values.items():
            if self._accepts(name, owner, getattr(owner, name), value):
                changed[name] = value
        return changed

    def _accepts(self, column: str, owner: Model, old: object, new: object, caution: str = "") -> bool:
        """Whether `new` is a change that the row may make. If it may not, the row is refused."""
        if new is None or new == old:
            return False
        if old in (None, ""):  # a value where none was stored contradicts nothing
            return True
        return self._may_replace(column, owner, old, caution)

    def _may_replace(self, column: str, owner: Model, old: object, caution: str = "") -> bool:
        from_this_file = owner.pk in self._seen[type(owner)]
        caution = caution or contract_advice.caution(column)
        return self._importer.may_replace(
            self._row, column, old, from_this_file=from_this_file, caution=caution
        )


def _drop_stale_postal_code(owner: Model, edits: dict[str, Any], given: Mapping[str, Any], kind: str) -> None:
    """A new address that comes without a postal code must not keep the old one's."""
    code = f"{kind}_postal_code"
    if f"{kind}_address" in edits and code not in given and getattr(owner, code):
        edits[code] = ""


def _meter_numbered(number: str, meters: list[Meter]) -> Meter | None:
    for meter in meters:
        if meter.number == number:
            return meter
    # 123 for 00123 has lost its zeros: it is neither a correction nor a second meter.
    padded = [meter for meter in meters if meter.number.lstrip("0") == number]
    return padded[0] if len(padded) == 1 else None
