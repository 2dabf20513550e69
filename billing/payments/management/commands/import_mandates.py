from billing.payments.imports.mandates import MandateImporter
from core.tables.command import ImportCommand


class Command(ImportCommand):
    help = "Load the bank accounts to debit."
    importer = MandateImporter
