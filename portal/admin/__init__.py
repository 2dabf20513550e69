from portal.admin import brand, login_procedures, logins, tokens  # noqa: F401  # registers the models and pages
