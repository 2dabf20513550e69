"""The operator console: admin pages that span several apps. Importing a module registers its pages."""

from billing.operations.admin import (  # noqa: F401
    contracts,
    customers,
    deliveries,
    exports,
    holds,
    jobs,
    readings,
    recalculation,
    requests,
    review,
    uploads,
)
