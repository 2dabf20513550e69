from billing.metering.interval_import import IntervalImporter
from core.tables.command import ImportCommand


class Command(ImportCommand):
    help = "Load smart meters' 30-minute values, one to a row or 48 to a row."
    importer = IntervalImporter
