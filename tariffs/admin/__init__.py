from tariffs.admin import files, monthly, new_plans, plans, versions  # noqa: F401  # they register the pages
