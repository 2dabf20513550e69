from typing import Any

from django.utils.translation import gettext as _

from billing.workflows.daily import start_daily
from core import chores, clock, outbox
from core.commands import KenshinCommand
from core.errors import RefusalError


class Command(KenshinCommand):
    help = "Do the day's scheduled work once: renewals, notices, reminders and mail. Safe to repeat."

    def handle(self, **options: Any) -> None:
        counts = self.follow(start_daily(today=clock.today(), actor=self.actor), _("日次処理")).counts
        mailed = 0
        while sent := outbox.deliver():
            mailed += sent
        failures = chores.run(chores.often)
        self.stdout.write(f"notices={counts['notices']} reminders={counts['reminders']} mailed={mailed}")
        if failures:
            raise RefusalError(_("一部の処理に失敗しました。上のログを確認してください。"))
