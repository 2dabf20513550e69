from typing import Any

from django.conf import settings
from django.db import transaction

from billing.contracts.locks import lock_contracts
from billing.contracts.models import Contract
from billing.payments.overdue import arrears
from core import clock
from core.commands import KenshinCommand
from core.db.bulk import id_ranges
from core.tables.writer import write_csv


class Command(KenshinCommand):
    help = "Write what each contract has overdue today, by age, as CSV."

    def handle(self, **options: Any) -> None:
        for ids in list(id_ranges(Contract.objects.all(), settings.CHUNK_SIZE)):
            with transaction.atomic():
                arrears.refresh(lock_contracts(Contract.objects.filter(pk__range=ids)), clock.today())
        write_csv(self.stdout, arrears.COLUMNS, arrears.arrear_rows())
