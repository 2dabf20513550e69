from typing import Any

from django.core.management import call_command
from django.utils.translation import gettext as _

from billing.payments.collecting import in_flight
from core.audit import Actor
from core.commands import KenshinCommand
from portal.roles import create_roles
from tariffs.catalog.load import load_catalog
from tariffs.disclosures.samples import load_samples


def load_defaults(actor: Actor) -> int:
    create_roles()
    return load_catalog(actor=actor) + load_samples(actor=actor)


class Command(KenshinCommand):
    help = "Migrate the database and load the sample catalogue. Safe to repeat."
    needs_setup = False

    def handle(self, **options: Any) -> None:
        call_command("migrate", verbosity=0, interactive=False)
        in_flight.update_every_unsent()
        added = load_defaults(self.actor)
        self.say(
            _("データベースを準備しました。サンプルの料金データを %(count)s 件追加しました。")
            % {"count": added}
        )
