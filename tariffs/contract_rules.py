"""The periods that every contract is held to. Procedures enforce them, and disclosures state them."""

COOLING_OFF_DAYS = 8  # counting the day on which the document arrives
TERMINATION_NOTICE_DAYS = 15  # before the retailer ends a contract
OBJECTION_MONTHS = 1  # before a fiscal-year term ends, to refuse its renewal
TERM_MONTHS = 12
FISCAL_YEAR_LAST_MONTH = 3
PLAN_KEPT_MONTHS = 12  # a plan is not to be changed for this long
REAPPLY_AFTER_MONTHS = 12  # after leaving a term by readings early
DEPOSIT_MONTHS = 3  # the most that a deposit may be, in expected monthly charges
LEAVING_OVER_CHANGE_MONTHS = 3  # after a revision, or its notice if later, leaving repays no discount
