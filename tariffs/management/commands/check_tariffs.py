from typing import Any

from django.utils.translation import gettext as _

from core.errors import RefusalError
from core.formats import sen
from core.tables.writer import write_csv
from tariffs.files.checking import COLUMNS, check_examples, unproven
from tariffs.files.command import TariffFilesCommand


class Command(TariffFilesCommand):
    help = "Rate the worked examples of tariff files without storing anything, and write CSV."
    needs_setup = False

    def handle(self, *, files: list[str], **options: Any) -> None:
        plans = self.read(files)
        results = list(check_examples(plans))
        write_csv(self.stdout, COLUMNS, [result.row for result in results])
        for warning in unproven(plans):
            self.say(warning)
        differing = [result for result in results if result.difference]
        for result in differing:
            self.say(result.difference)
            for line in result.checked.lines:
                self.say("  " + "  ".join(filter(None, (line.label, line.calculation, sen(line.amount)))))
                for step in line.steps:
                    self.say(f"      {step}")
        if differing:
            raise RefusalError(_("%(count)s 件の計算例が合いません。") % {"count": len(differing)})
