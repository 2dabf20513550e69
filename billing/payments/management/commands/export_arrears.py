from typing import Any

from billing.payments.overdue import arrears, worklists
from core import clock
from core.commands import KenshinCommand
from core.tables.writer import write_csv


class Command(KenshinCommand):
    help = "Write what each contract has overdue today, by age, as CSV."

    def handle(self, **options: Any) -> None:
        worklists.update_all(clock.today())
        write_csv(self.stdout, arrears.COLUMNS, arrears.arrear_rows())
