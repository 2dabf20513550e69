from datetime import date
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from billing.payments.accounting import closing
from billing.payments.overdue import worklists
from core import clock, formats
from core.commands import KenshinCommand, month_argument


class Command(KenshinCommand):
    help = "Fix the report of a calendar month, and of the months before it. It cannot be undone."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("month", type=month_argument, metavar="YYYY-MM")
        parser.add_argument(
            "--dry-run", action="store_true", help="say what is still awaited, and close nothing"
        )

    def handle(self, *, month: date, dry_run: bool, **options: Any) -> None:
        today = clock.today()
        closing.require_ended(month, today)
        if closing.is_closed(month):
            self.say(_("%(month)sは、すでに締めています。") % {"month": formats.month(month)})
            self.stdout.write("closed=0")
            return
        worklists.update_all(today)
        warnings = list(closing.awaited(month))
        for warning in warnings:
            self.say(_("注意: %(warning)s") % {"warning": warning})
        if warnings:
            self.say(_("締めた後に登録したものは、翌月以降の会計に載ります。"))
        closed = [] if dry_run else closing.close_month(month, today=today, actor=self.actor)
        for each in closed:
            self.follow(closing.report_of(each.month, actor=self.actor), formats.month(each.month))
        self.stdout.write(f"closed={len(closed)}")
