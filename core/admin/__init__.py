from core.admin import printing, system  # noqa: F401  # registers the models
