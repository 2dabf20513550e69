from core.tables.command import ImportCommand
from tariffs.price_import import PriceImporter


class Command(ImportCommand):
    help = "Load and publish import prices."
    importer = PriceImporter
