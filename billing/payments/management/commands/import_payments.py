from django.core.management.base import CommandParser

from billing.payments.receiving.imports.payments import PaymentImporter
from core.tables.command import ImportCommand


class Command(ImportCommand):
    help = "Record payments. One that matches nobody waits in the admin."
    importer = PaymentImporter
    own_options = ("count_overlap",)

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument(
            "--count-overlap", action="store_true", help="count rows that another file also had"
        )
