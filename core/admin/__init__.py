from core.admin import system  # noqa: F401  # registers the models
