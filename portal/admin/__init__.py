from portal.admin import (  # noqa: F401  # registers the models and pages
    brand,
    customers_eye,
    login_procedures,
    logins,
    tokens,
)
