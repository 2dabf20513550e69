from billing.workflows.imports.contracts import ContractImporter
from core.tables.command import ImportCommand


class Command(ImportCommand):
    help = "Load customers, contracts and meters."
    importer = ContractImporter
