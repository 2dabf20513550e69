"""One contract's bills, its usage, and other plans."""

from itertools import groupby

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.dateformat import format as format_date
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from billing.contracts.access import visible_contracts
from billing.contracts.models import Contract
from billing.contracts.options import held
from billing.insights import plan_comparison
from billing.statements.display.history import usage_history
from core import clock
from core.charts import Chart, Series
from core.tables.download import csv_download
from portal import queries
from portal.views.base import own_contract, private
from tariffs.explain import unit_name

BILLS_A_PAGE = 24


def contract_page(
    request: HttpRequest, template: str, *, contract: Contract, **context: object
) -> HttpResponse:
    """One of a contract's tabs, each of which has a route and a template of the same name."""
    tabs = {
        "contract": pgettext("tab", "ご請求"),
        "payments": _("お支払い"),
        "usage": _("ご使用量"),
        **({"daily": _("日ごと")} if contract.smart_meter else {}),
        "compare": _("プラン比較"),
        "procedures": _("お手続き"),
        "documents": _("書面"),
    }
    shared = {"contract": contract, "plan": contract.plan_on(clock.today()), "tabs": tabs, "tab": template}
    return render(request, f"portal/{template}.html", {**shared, **context})


@private
def contract(request: HttpRequest, number: str) -> HttpResponse:
    found = own_contract(request, number)
    page = Paginator(queries.bills(request.user).filter(contract=found), BILLS_A_PAGE).get_page(
        request.GET.get("page")
    )
    return contract_page(request, "contract", contract=found, page=page, options=held(found, clock.today()))


@private
def usage(request: HttpRequest, number: str) -> HttpResponse:
    found = own_contract(request, number)
    months = usage_history(found)
    labels = [format_date(row.month, pgettext("month format in a chart", "y/n")) for row in months]

    def chart(title: str, field: str, unit: str) -> Chart:
        series = [
            Series(_("前年の同じ月"), [getattr(row, f"{field}_year_before") for row in months], "earlier"),
            Series(_("その月"), [getattr(row, field) for row in months], "main"),
        ]
        return Chart(title, labels, series, unit, label_every=len(months) // 7 + 1)

    charts = [chart(_("ご使用量"), "usage", unit_name(found.fuel)), chart(_("ご請求額"), "total", _("円"))]
    return contract_page(request, "usage", contract=found, months=months[::-1], charts=charts)


@private
def usage_csv(request: HttpRequest, number: str) -> HttpResponse:
    found = own_contract(request, number)
    used, billed = f"{_('ご使用量')} ({unit_name(found.fuel)})", f"{_('ご請求額')} ({_('円')})"
    header = [_("請求月"), used, billed, *(f"{_('前年の同じ月')} {name}" for name in (used, billed))]
    months = usage_history(found)
    rows = [[f"{month:%Y-%m}", *figures] for month, *figures, _is_past in months]
    if any(month.from_earlier_system for month in months):
        header.append(_("備考"))
        for row, month in zip(rows, months, strict=True):
            row.append(_("以前のシステム") if month.from_earlier_system else "")
    return csv_download(f"usage-{found.number}", header, rows)


@private
def compare(request: HttpRequest, number: str) -> HttpResponse:
    found = own_contract(request, number)
    comparison = plan_comparison.compare(found, visible_contracts(request.user), clock.today())
    by_plan = [
        (plan, list(options)) for plan, options in groupby(comparison.options, lambda option: option.plan)
    ]
    return contract_page(
        request,
        "compare",
        contract=found,
        comparison=comparison,
        nearest=plan_comparison.nearest(comparison.options),
        by_plan=[(plan, options) for plan, options in by_plan if len(options) > 1],
    )
