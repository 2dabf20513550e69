"""Django looks here for admin pages. Importing a module registers its pages."""

from billing.console import (  # noqa: F401
    answers,
    applications,
    cancellation,
    contracts,
    corrected_invoices,
    customers,
    deliveries,
    exports,
    holds,
    homes,
    jobs,
    name_changes,
    new_applications,
    readings,
    recalculation,
    requests,
    review,
    successions,
    unaddressed,
    uploads,
)
