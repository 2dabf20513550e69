from tariffs.admin import files, monthly, plans, versions  # noqa: F401  # they register the models
