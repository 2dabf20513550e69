from billing.payments.receiving.imports.settlement import SettlementImporter
from core.tables.command import ImportCommand


class Command(ImportCommand):
    help = "Load a payment provider's results of card and SMS payments."
    importer = SettlementImporter
