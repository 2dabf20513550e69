"""Fetching what is stored of the customers and contracts that a batch of rows names."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from django.db.models import Sum
from django.db.models.functions import Length

from billing.contracts.models import Contract, Customer, Premises, address_key
from billing.ledger.models import LedgerEntry
from core.tables.reader import Row


def padded_number_lengths() -> set[int]:
    """The lengths of the customer numbers that begin with a zero."""
    padded = Customer.objects.filter(number__gte="0", number__lt="1")
    return set(padded.values_list(Length("number"), flat=True).distinct())


class Known:
    """Loaded in a fixed number of queries. Each accepted row adds to it, so that later rows meet that one."""

    def __init__(self, rows: Sequence[Row], padded_lengths: Collection[int]) -> None:
        self._padded_lengths = padded_lengths
        self._load_customers(rows)
        self._load_contracts(rows)
        self._load_supply_points(rows)

    def customer(self, row: Row) -> Customer | None:
        return self._customers.get(row["customer_number"])

    def customers_with_zeros(self, row: Row) -> list[Customer]:
        return [self._customers[number] for number in self._with_zeros(row) if number in self._customers]

    def premises(self, row: Row) -> Premises | None:
        return self._premises.get((row["customer_number"], address_key(row["address"])))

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

    def add(self, customer: Customer, premises: Premises, contract: Contract) -> None:
        self._customers[customer.number] = customer
        self._premises[customer.number, premises.address_key] = premises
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
        premises = Premises.objects.filter(customer__in=customers).select_related("customer")
        self._premises = {(each.customer.number, each.address_key): each for each in premises}

    def _load_contracts(self, rows: Sequence[Row]) -> None:
        bare_numbers = {row["contract_number"].lstrip("0") for row in rows}
        contracts = list(
            Contract.objects.filter(bare_number__in=bare_numbers)
            .select_related("premises__customer", "bulk_operator")
            .prefetch_related("plans__plan", "meters")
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
