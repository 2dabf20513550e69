from billing.payments.admin import account, accounts, arrears, batches, mandates, payments  # noqa: F401  # each registers its pages
