from billing.workflows.imports.readings import ReadingImporter
from core.tables.command import ImportCommand


class Command(ImportCommand):
    help = "Load meter readings."
    importer = ReadingImporter
