"""Importing a module registers its pages."""

from billing.payments.admin import accounting, arrears, balance, batches, mandates, payments, worklists  # noqa: F401
