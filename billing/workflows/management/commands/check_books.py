from typing import Any

from django.utils.translation import gettext as _

from billing.statements.models import Statement
from billing.workflows.books import check_books
from core.commands import KenshinCommand
from core.errors import RefusalError


class Command(KenshinCommand):
    help = "Re-derive every statement from its stored inputs, and check the ledger."

    def handle(self, **options: Any) -> None:
        faults = 0
        for finding in check_books():
            faults += finding.is_fault
            (self.stdout.write if finding.is_fault else self.say)(f"{finding.subject}: {finding.problem}")
        self.stdout.write(f"statements={Statement.objects.count()} differences={faults}")
        if faults:
            raise RefusalError(_("帳簿に %(count)s 件の不一致があります。") % {"count": faults})
