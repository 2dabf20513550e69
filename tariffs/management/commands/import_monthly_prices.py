from core.tables.command import ImportCommand
from tariffs.monthly_import import MonthlyPriceImporter


class Command(ImportCommand):
    help = "Load and publish the monthly prices that tariffs call by name."
    importer = MonthlyPriceImporter
