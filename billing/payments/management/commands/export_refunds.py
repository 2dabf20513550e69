from typing import Any

from billing.payments.overdue import refunds, worklists
from core import clock
from core.commands import KenshinCommand


class Command(KenshinCommand):
    help = "Write what is owed to customers that no later bill will absorb, as CSV."

    def handle(self, **options: Any) -> None:
        worklists.update_all(clock.today())
        self.export("refunds", refunds.COLUMNS, refunds.refund_rows())
