"""One parallel run. Its differences wait in a scratch file until every bill has been seen."""

import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import chain, islice

from django.db.models import Q
from django.utils.translation import gettext as _

from billing.contracts.models import Contract
from billing.insights.parallel import findings
from billing.insights.parallel.findings import AGREES, MISSING_CONTRACT, UNCHECKED, Finding
from billing.insights.parallel.patterns import Patterns
from billing.insights.parallel.rating import Ours
from billing.statements.periods.old_bills import OldBill
from core.dates import add_months
from core.tables.importing import Seen
from tariffs.published import PublishedRates

_CONTRACTS_AT_ONCE = 500


class ParallelRun:
    def __init__(self, counts: Counter[str]) -> None:
        """`counts` gets the tally of every bill."""
        self._counts = counts
        self._rates = PublishedRates()
        self._patterns = Patterns()
        self._in_file: dict[date, Seen] = defaultdict(lambda: Seen(Contract))  # by month
        self._waiting = tempfile.TemporaryFile()  # noqa: SIM115

    def add(self, bills: Sequence[tuple[int, OldBill]]) -> None:
        """Each with its contract's id."""
        ours = Ours({pk for pk, _old in bills}, {old.month for _pk, old in bills}, self._rates)
        for pk, old in bills:
            self._in_file[old.month].add(pk)
            finding = ours.compare(pk, old)
            if finding.cause in ("", AGREES):
                self._patterns.add(finding)
            if finding.cause in (AGREES, UNCHECKED):
                findings.tally(self._counts, finding)
            else:
                findings.write(self._waiting, [finding])

    def add_stranger(self, number: str, old: OldBill) -> None:
        detail = _("Kenshin に、この番号の契約はありません。")
        findings.write(self._waiting, [Finding(number, old.month, old, MISSING_CONTRACT, detail)])

    def finish(self) -> Iterator[Finding]:
        """The differences in the order of the file, and then the bills that it lacks."""
        for finding in chain(findings.read(self._waiting), self._lacking()):
            if not finding.cause:
                finding.cause, finding.detail = self._patterns.explain(finding)
            findings.tally(self._counts, finding)
            yield finding

    def close(self) -> None:
        self._waiting.close()

    def _lacking(self) -> Iterator[Finding]:
        if not (months := sorted(self._in_file)):
            return
        running = Contract.objects.exclude(ending=Contract.Ending.COOLING_OFF).filter(
            Q(end_date=None) | Q(end_date__gte=add_months(months[0], -1)),
            start_date__lt=add_months(months[-1], 1),
        )
        ids = running.order_by("pk").values_list("pk", flat=True).iterator(20_000)
        incomplete = (pk for pk in ids if any(pk not in self._in_file[month] for month in months))
        while batch := list(islice(incomplete, _CONTRACTS_AT_ONCE)):
            ours = Ours(batch, months, self._rates)
            for pk in batch:
                absent = [month for month in months if pk not in self._in_file[month]]
                for month in absent:
                    if finding := ours.lacking(pk, month, is_in_file=absent != months):
                        yield finding
