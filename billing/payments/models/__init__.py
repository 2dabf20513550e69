from billing.payments.models.arrears import Arrear, Reminder, ReminderStep
from billing.payments.models.collecting import Batch, Collection, Mandate, Payee
from billing.payments.models.money import LARGEST_AMOUNT, Deposit, Payment

__all__ = [
    "LARGEST_AMOUNT",
    "Arrear",
    "Batch",
    "Collection",
    "Deposit",
    "Mandate",
    "Payee",
    "Payment",
    "Reminder",
    "ReminderStep",
]
