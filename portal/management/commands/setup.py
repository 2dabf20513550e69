from typing import Any

from django.core.management import call_command
from django.utils.translation import gettext as _

from billing.payments.collecting import in_flight
from core.audit import Actor
from core.commands import KenshinCommand
from portal.roles import create_roles
from tariffs.catalog.load import are_samples_declined, decline_samples, load_catalog, load_figures
from tariffs.catalog.retiring import sample_plans
from tariffs.disclosures.samples import load_samples


def load_defaults(actor: Actor, *, no_samples: bool = False) -> int:
    create_roles()
    if no_samples:
        decline_samples()
    if are_samples_declined():
        return load_figures(actor=actor)
    return load_catalog(actor=actor) + load_samples(actor=actor)


class Command(KenshinCommand):
    help = "Migrate the database and load the sample catalogue. Safe to repeat."
    needs_setup = False

    def add_arguments(self, parser: Any) -> None:
        parser.add_argument(
            "--no-samples",
            action="store_true",
            help="load only tax rates, surcharges, subsidies and roles, on this and every later setup",
        )

    def handle(self, *, no_samples: bool = False, **options: Any) -> None:
        call_command("migrate", verbosity=0, interactive=False)
        in_flight.update_every_unsent()
        added = load_defaults(self.actor, no_samples=no_samples)
        if are_samples_declined():
            text = _("データベースを準備しました。税率・再エネ賦課金・国の支援を %(count)s 件追加しました。")
        else:
            text = _("データベースを準備しました。サンプルの料金データを %(count)s 件追加しました。")
        self.say(text % {"count": added})
        if no_samples and sample_plans().exists():
            self.say(_("読み込み済みのサンプルは残っています。管理画面の「サンプルを片付ける」で外せます。"))
