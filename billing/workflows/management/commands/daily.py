import math
from typing import Any

from django.utils.translation import gettext as _

from billing.workflows.daily import start_daily
from core import chores, clock, outbox
from core.commands import KenshinCommand
from core.errors import RefusalError
from core.outbox import relay
from core.outbox.queueing import undeliverable, waiting


class Command(KenshinCommand):
    help = "Do the day's scheduled work once: renewals, notices, reminders and mail. Safe to repeat."

    def handle(self, **options: Any) -> None:
        counts = self.follow(start_daily(today=clock.today(), actor=self.actor), _("日次処理")).counts
        mailed = outbox.deliver(seconds=math.inf, insist=True)
        failures = chores.run(chores.often)
        self.stdout.write(f"notices={counts['notices']} reminders={counts['reminders']} mailed={mailed}")
        if held := counts["documents_held"]:
            text = _(
                "内容が足りない書面 %(count)s 通を保留しています。管理画面の「保留中の書面」で確認してください。"
            )
            self.say(text % {"count": held})
        self._say_what_did_not_go()
        if failures:
            raise RefusalError(_("一部の処理に失敗しました。上のログを確認してください。"))

    def _say_what_did_not_go(self) -> None:
        known = relay.current()
        held = waiting() if known.failing_since else waiting().exclude(cause="")
        if count := held.count():
            cause = known.error or held.values_list("error", flat=True).first()
            text = _("メール %(count)s 通を送れませんでした。保管して、あとで送り直します（%(cause)s）。")
            self.say(text % {"count": count, "cause": cause})
        if count := undeliverable().count():
            text = _(
                "届けられなかったメールが %(count)s 通あります。管理画面の「送信メール」で対応してください。"
            )
            self.say(text % {"count": count})
