from billing.payments.receiving.imports.debit_results import DebitResultImporter
from core.tables.command import ImportCommand


class Command(ImportCommand):
    help = "Load a bank's Zengin result of a direct debit."
    importer = DebitResultImporter
