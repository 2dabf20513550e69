"""Comparing a row of a contracts file with what is stored. Nothing is written here."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from django.db.models import Model
from django.utils.translation import gettext as _

from billing.contracts.models import Contract, Customer, Premises
from billing.metering.models import Meter
from billing.workflows.imports import contract_values
from billing.workflows.imports.contract_loading import Known
from core.tables.importing import Importer, Seen
from core.tables.reader import Row
from tariffs.rating import Size


@dataclass(slots=True)
class Edits:
    """What a row changes. Each dictionary holds new values by field."""

    customer: dict[str, Any] = field(default_factory=dict)
    premises: dict[str, Any] = field(default_factory=dict)
    contract: dict[str, Any] = field(default_factory=dict)
    plan: dict[str, Any] = field(default_factory=dict)
    meter: dict[str, Any] = field(default_factory=dict)
    bulk_operator: str = ""  # by name, since one is created only once the row is accepted
    stored_meter: Meter | None = None  # the row's meter, or None if it brings a further one
    balance_difference: int = 0

    @property
    def amend_contract(self) -> bool:
        return bool(self.contract or self.plan or self.meter or self.bulk_operator)


class Comparison:
    """Finds one row's edits, and refuses the row for those that it may not make."""

    def __init__(self, row: Row, known: Known, importer: Importer, seen: Mapping[type[Model], Seen]) -> None:
        self._row, self._known, self._importer, self._seen = row, known, importer, seen
        self._edits = Edits()

    def edits(self, size: Size | None) -> Edits:
        row = self._row
        customer = self._known.customer(row)
        if customer:
            self._compare_customer(customer)
        premises = self._known.premises(row)
        if premises:
            self._edits.premises = self._changed(premises, contract_values.of_premises(row))
        stored = self._known.contract(row)
        if stored and not row.problems:
            self._edits.contract = self._changed(stored, contract_values.of_contract(row))
            self._compare_holder(stored, premises)
            self._compare_options(stored)
            self._compare_opening_balance(stored)
            self._compare_plan(stored, size)
            self._compare_meter(stored)
        return self._edits

    def _compare_customer(self, customer: Customer) -> None:
        self._edits.customer = self._changed(customer, contract_values.of_customer(self._row))

    def _compare_holder(self, stored: Contract, premises: Premises | None) -> None:
        row = self._row
        if stored.customer.number != row["customer_number"]:
            # Its statements and logins belong to the stored customer, so this is no mere correction.
            cause = _(
                "この契約のお客さまは %(number)s です。名義を変えるには、解約して新しい契約を作ってください。"
            )
            row.refuse("customer_number", cause % {"number": stored.customer.number})
        elif premises != stored.premises:
            self._accepts("address", stored, stored.premises.address, row["address"])

    def _compare_options(self, stored: Contract) -> None:
        operator = self._row["bulk_operator"]
        if self._accepts("bulk_operator", stored, str(stored.bulk_operator or ""), operator):
            self._edits.bulk_operator = operator
        for name, value in contract_values.of_paper_notices(self._row).items():
            if self._accepts("paper_notices", stored, getattr(stored, name), value):
                self._edits.contract[name] = value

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
            row.refuse("plan", _("登録済みのプランの履歴と食い違います。管理画面で変更してください。"))
            return
        (only,) = history
        accepted = self._accepts("plan", stored, only.plan.code, plan.code)
        if not accepted and not row.problems:
            accepted = self._accepts("size", stored, only.size, size)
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

    def _accepts(self, column: str, owner: Model, old: object, new: object) -> bool:
        """Whether `new` is a change that the row may make. If it may not, the row is refused."""
        if new is None or new == old:
            return False
        if old in (None, ""):  # a value where none was stored contradicts nothing
            return True
        from_this_file = owner.pk in self._seen[type(owner)]
        return self._importer.may_replace(self._row, column, old, from_this_file=from_this_file)


def _meter_numbered(number: str, meters: list[Meter]) -> Meter | None:
    for meter in meters:
        if meter.number == number:
            return meter
    # 123 for 00123 has lost its zeros: it is neither a correction nor a second meter.
    padded = [meter for meter in meters if meter.number.lstrip("0") == number]
    return padded[0] if len(padded) == 1 else None
