from core.admin import logins, mail, printing, system  # noqa: F401  # registers the models
