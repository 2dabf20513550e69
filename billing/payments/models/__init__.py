from billing.payments.models.arrears import Arrear, Reminder, ReminderStep
from billing.payments.models.closing import ClosedMonth
from billing.payments.models.collecting import Batch, Collection, Mandate, Payee
from billing.payments.models.money import LARGEST_AMOUNT, Deposit, Payment
from billing.payments.models.proposal import Proposal
from billing.payments.models.worklists import RefundDue, Unrequested

__all__ = [
    "LARGEST_AMOUNT",
    "Arrear",
    "Batch",
    "ClosedMonth",
    "Collection",
    "Deposit",
    "Mandate",
    "Payee",
    "Payment",
    "Proposal",
    "RefundDue",
    "Reminder",
    "ReminderStep",
    "Unrequested",
]
