from tests.payments.conftest import books_balance, clerk, debit, imported_prices, till  # noqa: F401
