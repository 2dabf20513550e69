from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from billing.workflows import status
from core.commands import KenshinCommand
from core.errors import RefusalError


class Command(KenshinCommand):
    help = "List what is wrong with the scheduler, jobs, Redis and mail. Exits 1 if anything is."

    def handle(self, **options: Any) -> None:
        faults = status.faults()
        for fault in faults:
            since = f"({timezone.localtime(fault.since):%Y-%m-%d %H:%M} –)" if fault.since else ""
            self.stdout.write(" ".join(filter(None, [f"{fault.code}:", fault.text, fault.remedy, since])))
        if faults:
            raise RefusalError(_("対応が必要な障害が %(count)s 件あります。") % {"count": len(faults)})
        self.stdout.write("ok")
