from core.admin import mail, printing, system  # noqa: F401  # registers the models
