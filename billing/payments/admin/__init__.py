"""Importing a module registers its pages."""

from billing.payments.admin import (  # noqa: F401
    accounting,
    agreements,
    arrears,
    balance,
    batches,
    items,
    mandates,
    payees,
    payments,
    proposals,
    worklists,
)
