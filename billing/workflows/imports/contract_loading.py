"""Fetching what is stored of the customers and contracts that a batch of rows names."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import cached_property

from django.db.models import Count, Sum
from django.db.models.functions import Length

from billing.contracts.addresses import address_key
from billing.contracts.models import Contract, Customer, Premises, closest_spelling
from billing.ledger.models import LedgerEntry
from billing.lifecycle.models import Erasure, Succession
from billing.metering.clashes import MeterRegister
from billing.statements.models import Bill
from core.tables.importing import Seen
from core.tables.reader import Row


def padded_number_lengths() -> set[int]:
    """The lengths of the customer numbers that begin with a zero."""
    padded = Customer.objects.filter(number__gte="0", number__lt="1")
    return set(padded.values_list(Length("number"), flat=True).distinct())


class Known:
    """Loaded in a fixed number of queries. Each accepted row adds to it, so that later rows meet that one."""

    def __init__(self, rows: Sequence[Row], padded_lengths: Collection[int], seen_customers: Seen) -> None:
        self._seen_customers = seen_customers
        self._address_keys = {row["address"]: address_key(row["address"]) for row in rows}
        self._padded_lengths = padded_lengths
        self.consents_declined: set[tuple[str, str]] = set()  # by rows so far: customer number, and column
        self._load_customers(rows)
        self._load_contracts(rows)
        self._load_supply_points(rows)
        self._load_meters(rows)

    def customer(self, row: Row) -> Customer | None:
        return self._customers.get(row["customer_number"])

    @cached_property
    def deceased(self) -> set[int]:
        """The ids of the customers whose death has been reported."""
        return Succession.objects.deceased([each.pk for each in self._customers.values() if each.pk])

    @cached_property
    def erased(self) -> set[str]:
        """The numbers of the customers whose personal data has been erased."""
        erasures = Erasure.objects.filter(
            customer__in=[each.pk for each in self._customers.values() if each.pk]
        )
        return set(erasures.values_list("customer__number", flat=True))

    def is_from_this_file(self, customer: Customer) -> bool:
        return self._seen_customers.is_new(customer.pk)

    def customers_with_zeros(self, row: Row) -> list[Customer]:
        return [self._customers[number] for number in self._with_zeros(row) if number in self._customers]

    def address_key(self, row: Row) -> str:
        """Of the home that the row's contract is at, or will be."""
        premises = self.premises(row)
        return premises.home.address_key if premises else self._address_keys[row["address"]]

    def premises(self, row: Row) -> Premises | None:
        """Where an upgrade has left several of one key, a stored contract stays at its own."""
        alike = self._premises[row["customer_number"], self._address_keys[row["address"]]]
        if len(alike) < 2:
            return alike[0] if alike else None
        stored = self.contract(row)
        own = [each for each in alike if stored and each.home == stored.premises]
        return closest_spelling(own or alike, row["address"])

    def contract(self, row: Row) -> Contract | None:
        for contract in self.contracts_ignoring_zeros(row):
            if contract.number == row["contract_number"]:
                return contract
        return None

    def contracts_ignoring_zeros(self, row: Row) -> list[Contract]:
        return self._by_bare_number[row["contract_number"].lstrip("0")]

    def others_at_supply_point(self, row: Row) -> list[Contract]:
        at_point = self._by_supply_point[row["supply_point"]]
        return [contract for number, contract in at_point.items() if number != row["contract_number"]]

    def opening_balance(self, contract: Contract) -> int | None:
        return self._opening_balances.get(contract.pk)

    def issued_bills(self, contract: Contract) -> int:
        return self._issued_bills.get(contract.pk, 0)

    @cached_property
    def _issued_bills(self) -> dict[int, int]:
        """Few batches need it."""
        bills = Bill.objects.filter(contract__in=self._contracts, in_force=True, start_date__isnull=False)
        return dict(bills.values_list("contract_id").annotate(Count("pk")))

    def add(self, customer: Customer, premises: Premises, contract: Contract) -> None:
        self._customers[customer.number] = customer
        alike = self._premises[customer.number, premises.address_key]
        if premises not in alike:
            alike.append(premises)
        if contract.supply_point:
            self._by_supply_point[contract.supply_point][contract.number] = contract

    def _with_zeros(self, row: Row) -> list[str]:
        """What the customer number may have been before a spreadsheet took it for a number: 42 was 000042."""
        number = row["customer_number"]
        if not number.isdigit():
            return []
        return [number.zfill(length) for length in self._padded_lengths if length > len(number)]

    def _load_customers(self, rows: Sequence[Row]) -> None:
        numbers = set()
        for row in rows:
            numbers.add(row["customer_number"])
            numbers.update(self._with_zeros(row))
        customers = list(Customer.objects.filter(number__in=numbers))
        self._customers = {customer.number: customer for customer in customers}
        premises = Premises.objects.filter(customer__in=customers).select_related("customer", "joined_to")
        self._premises: dict[tuple[str, str], list[Premises]] = defaultdict(list)
        for each in premises.order_by("pk"):
            self._premises[each.customer.number, each.address_key].append(each)

    def _load_contracts(self, rows: Sequence[Row]) -> None:
        bare_numbers = {row["contract_number"].lstrip("0") for row in rows}
        self._contracts = contracts = list(
            Contract.objects.filter(bare_number__in=bare_numbers)
            .select_related("premises__customer", "bulk_operator")
            .prefetch_related("plans__plan", "meters", "options")
        )
        self._by_bare_number: dict[str, list[Contract]] = defaultdict(list)
        for contract in contracts:
            self._by_bare_number[contract.bare_number].append(contract)
        openings = LedgerEntry.objects.filter(contract__in=contracts, kind=LedgerEntry.Kind.OPENING)
        self._opening_balances = dict(openings.values_list("contract_id").annotate(Sum("amount")))

    def _load_supply_points(self, rows: Sequence[Row]) -> None:
        points = {row["supply_point"] for row in rows if row["supply_point"]}
        self._by_supply_point: dict[str, dict[str, Contract]] = defaultdict(dict)
        for contract in Contract.objects.filter(supply_point__in=points):
            self._by_supply_point[contract.supply_point][contract.number] = contract

    def _load_meters(self, rows: Sequence[Row]) -> None:
        numbers = {row["meter_number"] for row in rows}
        numbers.update(meter.number for contract in self._contracts for meter in contract.meters.all())
        self.meters = MeterRegister(numbers, {self.address_key(row) for row in rows})
