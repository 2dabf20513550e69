"""Our side of one difference, worked out under today's records."""

from typing import NamedTuple

from billing.insights.parallel.findings import Finding
from billing.insights.parallel.rating import Ours
from billing.statements.display.presentation import Presented
from tariffs.published import PublishedRates, UnbillableError


class Workings(NamedTuple):
    shown: Presented | None = None
    from_readings: bool = False
    problem: str = ""


def workings(finding: Finding) -> Workings:
    if (pk := finding.contract_id) is None:
        return Workings()
    ours = Ours([pk], [finding.month], PublishedRates())
    if pk not in ours.contracts or (span := ours.span(pk, finding.month, finding.old)) is None:
        return Workings()
    try:
        return Workings(Presented(ours.document(pk, span, finding.old), finding.month), span.read)
    except UnbillableError as error:
        return Workings(problem=str(error))
