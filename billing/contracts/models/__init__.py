from billing.contracts.models.access import Access, Invitation, LinkCode
from billing.contracts.models.call_note import CallNote
from billing.contracts.models.contract import (
    SUPPLY_POINT_DIGITS,
    BulkOperator,
    Contract,
    ContractOption,
    ContractPlan,
    ContractQuerySet,
    UnpairedGas,
)
from billing.contracts.models.customer import Customer, PostalAddress, Premises, closest_spelling, search_key

__all__ = [
    "SUPPLY_POINT_DIGITS",
    "Access",
    "BulkOperator",
    "CallNote",
    "Contract",
    "ContractOption",
    "ContractPlan",
    "ContractQuerySet",
    "Customer",
    "Invitation",
    "LinkCode",
    "PostalAddress",
    "Premises",
    "UnpairedGas",
    "closest_spelling",
    "search_key",
]
