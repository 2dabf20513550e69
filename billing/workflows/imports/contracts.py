"""Importing customers, premises, contracts and meters. A contract with several meters has a row for each."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django.db.models import Model, Sum
from django.db.models.functions import Length
from django.utils.translation import gettext as _

from billing.contracts import changes
from billing.contracts.faults import contract_faults, overlap
from billing.contracts.models import (
    BulkOperator,
    Contract,
    ContractPlan,
    Customer,
    Premises,
    address_key,
    search_key,
)
from billing.ledger.models import LedgerEntry
from billing.metering.models import Meter
from billing.workflows.imports.contract_columns import contract_columns
from core import audit, clock
from core.db.bulk import insert_new
from core.models import Change
from core.tables.cells import CellError
from core.tables.importing import Importer, Seen
from core.tables.reader import Column, Row
from tariffs.models import Fuel, Plan, TariffVersion
from tariffs.sizes import fit_size

# Field names by column, for the values that are stored as they come.
_CUSTOMER = {name: name for name in ("name", "name_kana", "email")}
_CONTRACT = {
    name: name
    for name in (
        "supply_point", "start_date", "end_date", "opening_date", "reading_day", "smart_meter", "payment_method",
        "bulk_end_date", "two_year_since",
    )
}  # fmt: skip
_METER = {"meter_digits": "digits", "opening_reading": "opening_value", "multiplier": "multiplier"}
# The fields whose change can alter a bill that is already issued.
_RATED = {"start_date", "end_date", "opening_date", "bulk_end_date", "two_year_since", "premises", "plan", "size",
          "digits", "opening_value", "multiplier", "smart_meter"}  # fmt: skip

Edit = tuple[Model, str, Any]


class ContractImporter(Importer):
    title = "契約"

    def columns(self) -> Sequence[Column]:
        self._seen = {model: Seen(model) for model in (Customer, Premises, Contract, ContractPlan, Meter)}
        self._operators = {operator.name: operator for operator in BulkOperator.objects.all()}
        with_discount = TariffVersion.objects.filter(two_year_discount__gt=0)
        self._two_year_plans = set(with_discount.values_list("plan_id", flat=True))
        padded = Customer.objects.filter(number__gte="0", number__lt="1")
        self._padded_lengths = set(padded.values_list(Length("number"), flat=True).distinct())
        return contract_columns(Plan.objects.all())

    def store(self, rows: list[Row]) -> None:
        # A second row of one contract waits until the first is stored, and then meets it as stored data.
        while rows:
            first_rows: dict[str, Row] = {}
            later = [
                row
                for row in rows
                if first_rows.setdefault(row["contract_number"].lstrip("0"), row) is not row
            ]
            self._load(list(first_rows.values()))
            for row in first_rows.values():
                self._take(row)
            for model, new in self._new.items():
                insert_new(model, new)
            self._note_partners()
            rows = later

    def _note_partners(self) -> None:
        """New electricity for a customer who was there before may earn a discount on gas already billed."""
        Change.objects.bulk_create(
            changes.change(changes.CONTRACT, new.pk, "電気の契約の追加", new.start_date)
            for new in self._new[Contract]
            if new.fuel == Fuel.ELECTRICITY and not self._seen[Premises].is_new(new.premises_id)
        )

    def _load(self, rows: list[Row]) -> None:
        """Fetch what is stored of these rows' customers and contracts."""
        self._new: dict[type[Model], list[Any]] = {m: [] for m in (*self._seen, LedgerEntry)}
        numbers = {number for row in rows for number in (row["customer_number"], *self._with_zeros(row))}
        customers = Customer.objects.filter(number__in=numbers)
        self._customers = {customer.number: customer for customer in customers}
        homes = Premises.objects.filter(customer__in=[c.pk for c in self._customers.values()])
        self._homes = {(p.customer.number, p.address_key): p for p in homes.select_related("customer")}
        self._contracts = defaultdict(list)
        stored = Contract.objects.filter(bare_number__in={row["contract_number"].lstrip("0") for row in rows})
        for contract in stored.select_related("premises__customer", "bulk_operator").prefetch_related(
            "plans__plan", "meters"
        ):
            self._contracts[contract.bare_number].append(contract)
        ids = [contract.pk for same in self._contracts.values() for contract in same]
        openings = LedgerEntry.objects.filter(contract__in=ids, kind=LedgerEntry.Kind.OPENING)
        self._balances = dict(openings.values_list("contract_id").annotate(Sum("amount")))
        self._at_point: dict[str, dict[str, Contract]] = defaultdict(dict)
        for contract in Contract.objects.filter(
            supply_point__in={row["supply_point"] for row in rows} - {None}
        ):
            self._at_point[contract.supply_point][contract.number] = contract

    def _with_zeros(self, row: Row) -> list[str]:
        """What the customer number may have been before a spreadsheet took it for a number."""
        number = row["customer_number"]
        return [number.zfill(n) for n in self._padded_lengths if n > len(number) and number.isdigit()]

    def _take(self, row: Row) -> None:
        number = row["contract_number"]
        near = self._contracts[number.lstrip("0")]
        stored = next((contract for contract in near if contract.number == number), None)
        for other in near if stored is None else ():
            if len(other.number) > len(number) and any(
                m.number.endswith(row["meter_number"]) for m in other.meters.all()
            ):
                row.refuse(
                    "contract_number",
                    _("契約 %(number)s の先頭の 0 が消えたものに見えます。") % {"number": other.number},
                )
        proposed = self._check(row, stored)
        customer = self._customers.get(row["customer_number"])
        for twin in map(self._customers.get, self._with_zeros(row)) if customer is None else ():
            if twin and twin.name_key == search_key(row["name"]):
                cause = _("お客さま %(number)s の先頭の 0 が消えたものに見えます。")
                row.refuse("customer_number", cause % {"number": twin.number})
        edits = self._compare(row, customer, _CUSTOMER) if customer else []
        home = self._homes.get((row["customer_number"], address_key(row["address"])))
        edits += self._compare(row, home, {"postal_code": "postal_code"}) if home else []
        if stored and not row.problems:
            edits += self._compare_contract(row, stored, home)
        if row.problems:
            return

        customer = customer or self._add(Customer(number=row["customer_number"], **_values(row, _CUSTOMER)))
        self._customers[customer.number] = customer
        home = home or self._add(
            Premises(customer=customer, address=row["address"], postal_code=row["postal_code"] or "")
        )
        self._homes[customer.number, home.address_key] = home
        if stored:
            outcome = self._update(row, stored, home, edits)
        else:
            self._create(row, proposed, home)
            self._apply(edits)
            outcome = "added"
        if proposed.supply_point:
            self._at_point[proposed.supply_point][number] = proposed
        for each in (customer, home, stored or proposed):
            self._seen[type(each)].add(each.pk)
        self.counts[outcome] += 1

    def _check(self, row: Row, stored: Contract | None) -> Contract:
        """The contract as the row would leave it. Refuses the row for what is wrong with that."""
        plan = row["plan"]
        if row["opening_date"] == row["start_date"]:
            row.values["opening_date"] = None
        kept = {name: getattr(stored, name) for name in _CONTRACT.values()} if stored else {}
        proposed = Contract(number=row["contract_number"], fuel=plan.fuel, **(kept | _values(row, _CONTRACT)))
        for name, cause in contract_faults(proposed, plan):
            row.refuse(name, cause)
        try:
            row.values["size"] = fit_size(plan, row["size"])
        except CellError as error:
            row.refuse("size", error)
        if row["opening_reading"] >= 10 ** row["meter_digits"]:
            row.refuse(
                "opening_reading",
                _("%(digits)s 桁のメーターでは表せない値です。") % {"digits": row["meter_digits"]},
            )
        if row["two_year_since"] and plan.pk not in self._two_year_plans:
            row.refuse("two_year_since", _("%(plan)s に2年契約割引はありません。") % {"plan": plan.code})
        for number, other in self._at_point[row["supply_point"]].items():
            if number != proposed.number and overlap(proposed, other):
                row.refuse(
                    "supply_point",
                    _("同じ供給地点の契約 %(number)s と期間が重なります。") % {"number": number},
                )
        return proposed

    def _create(self, row: Row, contract: Contract, home: Premises) -> None:
        contract.premises, contract.bulk_operator = home, self._operator(row)
        for name, value in _paper(row).items():
            setattr(contract, name, value)
        self._add(contract)
        dated = self._add(
            ContractPlan(contract=contract, effective_date=contract.start_date, plan=row["plan"])
        )
        dated.size = row["size"]
        self._add(Meter(contract=contract, number=row["meter_number"], **_values(row, _METER)))
        self._rates(contract, row["opening_balance"] or 0)

    def _compare(self, row: Row, stored: Any, fields: dict[str, str]) -> list[Edit]:
        return [
            (stored, name, row[column])
            for column, name in fields.items()
            if self._differs(row, column, stored, getattr(stored, name), row[column])
        ]

    def _differs(self, row: Row, column: str, owner: Any, old: object, new: object) -> bool:
        """An empty cell says nothing, and a value where none was stored contradicts nothing."""
        if new is None or new == old:
            return False
        return old in (None, "") or self.may_replace(
            row, column, old, from_this_file=owner.pk in self._seen[type(owner)]
        )

    def _compare_contract(self, row: Row, stored: Contract, home: Premises | None) -> list[Edit]:
        edits = self._compare(row, stored, _CONTRACT)
        if stored.customer.number != row["customer_number"]:
            # Its statements and logins belong to the stored customer, so this is no mere correction.
            cause = _(
                "この契約のお客さまは %(number)s です。名義を変えるには、解約して新しい契約を作ってください。"
            )
            row.refuse("customer_number", cause % {"number": stored.customer.number})
        elif home != stored.premises:
            self._differs(row, "address", stored, stored.premises.address, row["address"])
        if self._differs(row, "bulk_operator", stored, str(stored.bulk_operator or ""), row["bulk_operator"]):
            edits.append((stored, "bulk_operator", None))  # created only once the row is accepted
        for name, value in _paper(row).items():
            if self._differs(row, "paper_notices", stored, getattr(stored, name), value):
                edits.append((stored, name, value))
        self._differs(row, "opening_balance", stored, self._balances.get(stored.pk), row["opening_balance"])

        plans = list(stored.plans.all())
        if not any((dated.plan, dated.size) == (row["plan"], row["size"]) for dated in plans):
            if len(plans) != 1 or row["plan"].fuel != stored.fuel:
                row.refuse("plan", _("登録済みのプランの履歴と食い違います。管理画面で変更してください。"))
            elif self._differs(row, "plan", stored, plans[0].plan.code, row["plan"].code) or (
                not row.problems and self._differs(row, "size", stored, plans[0].size, row["size"])
            ):
                edits += [(plans[0], "plan", row["plan"]), (plans[0], "size", row["size"])]

        meters = list(stored.meters.all())
        meter = next((meter for meter in meters if meter.number == row["meter_number"]), None)
        padded = [m for m in meters if m.number.lstrip("0") == row["meter_number"]]
        if meter is None and len(padded) == 1:  # its zeros were lost: neither a correction nor a second meter
            meter = padded[0]
        if meter is None and stored.pk not in self._seen[Contract]:
            if len(meters) != 1:
                row.refuse("meter_number", _("この契約にないメーターです。"))
            elif self._differs(row, "meter_number", stored, meters[0].number, row["meter_number"]):
                edits.append((meter := meters[0], "number", row["meter_number"]))
        row.values["meter"] = meter
        # A meter put on at an exchange has its own opening value, which this file does not speak of.
        if meter and not meter.installed_date:
            edits += self._compare(row, meter, _METER)
        return edits

    def _update(self, row: Row, stored: Contract, home: Premises, edits: list[Edit]) -> str:
        edits = [
            (o, name, self._operator(row) if name == "bulk_operator" else value) for o, name, value in edits
        ]
        if home != stored.premises:
            for model in (Customer, Premises):
                insert_new(model, self._new[model])
                self._new[model] = []
            edits.append((stored, "premises", home))
        if meter := row["meter"]:
            self._seen[Meter].add(meter.pk)
        else:
            self._add(Meter(contract=stored, number=row["meter_number"], **_values(row, _METER)))
        balance = self._balances.get(stored.pk, 0)
        booked = self._rates(
            stored, 0 if row["opening_balance"] is None else row["opening_balance"] - balance
        )

        if rated := {name for _owner, name, _value in edits} & _RATED or not meter:
            change = changes.change(changes.CONTRACT, stored.pk, "契約の取込による変更")
            if rated == {"end_date"}:
                change.first_date = min(row["end_date"], stored.end_date or row["end_date"])
            change.save()
        self._apply(edits)
        return "added" if not meter else "updated" if edits or booked else "unchanged"

    def _apply(self, edits: list[Edit]) -> None:
        for owner in {id(owner): owner for owner, _name, _value in edits}.values():
            before = audit.snapshot(owner) if owner.pk else None
            for other, name, value in edits:
                if other is owner:
                    setattr(owner, name, value)
            if before is None:
                owner.fill_keys()  # type: ignore[attr-defined]
            else:
                owner.save()
                audit.record(
                    self.actor,
                    "取込による変更",
                    owner,
                    audit.differences(before, audit.snapshot(owner)),
                    self.reason,
                )

    def _add(self, row: Any) -> Any:
        if hasattr(row, "fill_keys"):
            row.fill_keys()
        self._new[type(row)].append(row)
        return row

    def _rates(self, contract: Contract, amount: int) -> bool:
        if amount:
            self._add(
                LedgerEntry(
                    contract=contract, kind=LedgerEntry.Kind.OPENING, amount=amount, entry_date=clock.today()
                )
            )
        return bool(amount)

    def _operator(self, row: Row) -> BulkOperator | None:
        if (name := row["bulk_operator"]) and name not in self._operators:
            self._operators[name] = BulkOperator.objects.create(name=name)
        return self._operators.get(name)


def _values(row: Row, fields: dict[str, str]) -> dict[str, str | int | Decimal]:
    return {name: value for column, name in fields.items() if (value := row[column]) is not None}


def _paper(row: Row) -> dict[str, bool]:
    chosen = row["paper_notices"]
    return {} if chosen is None else {f"paper_{name}_notice": name in chosen for name in ("usage", "debit")}
