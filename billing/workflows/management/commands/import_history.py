from billing.workflows.imports.history import HistoryImporter
from core.tables.command import ImportCommand


class Command(ImportCommand):
    help = "Load an earlier system's bills, for charts and checks. The ledger is not touched."
    importer = HistoryImporter
