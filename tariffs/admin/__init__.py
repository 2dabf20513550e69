from tariffs.admin import monthly, plans, versions  # noqa: F401  # they register the models
