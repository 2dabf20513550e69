from billing.payments.collecting.mandate_import import MandateImporter
from core.tables.command import ImportCommand


class Command(ImportCommand):
    help = "Load the bank accounts to debit."
    importer = MandateImporter
