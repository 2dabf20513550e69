from typing import Any

from billing.payments.overdue import arrears, worklists
from core import clock
from core.commands import KenshinCommand


class Command(KenshinCommand):
    help = "Write what each contract has overdue today, by age, as CSV."

    def handle(self, **options: Any) -> None:
        worklists.update_all(clock.today())
        self.export("arrears", arrears.COLUMNS, arrears.arrear_rows())
