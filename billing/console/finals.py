"""The queue of ended contracts that have no final bill."""

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse

from billing.console.holds import remedies
from billing.contracts.models import Contract
from billing.statements.issuing import finals
from billing.statements.models import Hold
from core import clock
from core.admin.base import link
from core.admin.pages import page, show
from core.tables.cells import plain

_ROWS_A_PAGE = 50


@page("final-bills/", "statements.view_bill")
def final_bills(request: HttpRequest) -> HttpResponse:
    today = clock.today()
    number = plain(request.GET.get("contract", "").replace("\0", ""))
    upcoming = "upcoming" in request.GET
    if number:
        contracts = finals.unbilled().filter(number=number)
    elif upcoming:
        contracts = finals.unbilled().filter(end_date__gt=today)
    else:
        contracts = finals.unbilled(today)
    listed = Paginator(contracts.order_by("end_date", "pk"), _ROWS_A_PAGE).get_page(request.GET.get("page"))
    outlooks = finals.outlooks([contract.pk for contract in listed], today=today)
    rows = [(each, _actions(contract, each)) for contract, each in zip(listed, outlooks, strict=True)]
    context = {"rows": rows, "page": listed, "number": number, "upcoming": upcoming, "today": today}
    return show(request, "final_bills", "最終請求がまだの契約", **context)


def _actions(contract: Contract, outlook: finals.Outlook) -> list[str]:
    if outlook.total is not None:
        return [link("new_run", "この契約を請求", month=f"{outlook.month:%Y-%m}", contracts=contract.number)]
    if outlook.held is None:
        return []
    return remedies(Hold(contract=contract, **outlook.held._asdict()))
