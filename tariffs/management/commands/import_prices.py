from django.core.management.base import CommandParser

from core.tables.command import ImportCommand
from tariffs.price_import import PriceImporter


class Command(ImportCommand):
    help = "Load and publish import prices."
    importer = PriceImporter
    own_options = ("confirm",)

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--confirm", action="store_true", help="accept prices that look a digit off")
