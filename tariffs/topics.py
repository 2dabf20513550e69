"""The topics of the `Change` rows that this app writes."""

PLAN = "plan"  # the subject is a plan; the dates are days of supply
MONTHS = "months"  # the dates are billing months
TAX = "tax"  # the dates are reading dates

ALL = (PLAN, MONTHS, TAX)
