"""The monthly report and the journal."""

from datetime import date
from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from billing.payments.accounting import closing, movements, report_job, reports
from billing.payments.models import ClosedMonth
from core import clock, formats
from core.admin.base import ReadOnlyAdmin, column, link
from core.admin.pages import act, job_url, page, show
from core.audit import Actor
from core.dates import add_months, month_of
from core.db.fields import MonthFormField
from core.models import Job
from core.tables.download import table_download

SEE, RUN, CLOSE = "payments.view_payment", "payments.run_accounts", "payments.add_closedmonth"
REPORTS_SHOWN = 24


class MonthForm(forms.Form):
    month = MonthFormField(label="計上した月")


@page("accounts/", SEE, post=RUN)
def new_accounts(request: HttpRequest) -> HttpResponse:
    def start(actor: Actor, month: date) -> str:
        return job_url(closing.report_of(month, actor=actor))

    intro = "その月に発行した請求と、その月に支払われた入金を、事業者とプランごとに集計します。締めた月は、締めたときの報告を表示します。"
    return act(
        request,
        MonthForm,
        start,
        title="会計報告と仕訳",
        button="集計する",
        intro=intro,
        initial={"month": add_months(clock.today(), -1)},
        template="new_accounts",
        may_run=request.user.has_perm(RUN),
        finished=Job.objects.filter(kind=report_job.KIND, state=Job.State.DONE).order_by("-pk")[
            :REPORTS_SHOWN
        ],
    )


@page("accounts/<int:pk>/", SEE)
def accounts_report(request: HttpRequest, pk: int) -> HttpResponse:
    job = get_object_or_404(Job, pk=pk, kind=report_job.KIND, state=Job.State.DONE)
    month = date.fromisoformat(job.params["month"])
    if form := request.GET.get("journal"):
        return table_download(
            form, f"journal-{month:%Y-%m}", reports.JOURNAL_COLUMNS, reports.journal_rows(job)
        )
    if form := request.GET.get("format"):
        return table_download(
            form, f"accounts-{month:%Y-%m}", reports.REPORT_COLUMNS, reports.report_rows(job)
        )
    lines = reports.lines(job)
    return show(
        request,
        "accounts",
        job.title,
        job=job,
        month=month,
        is_closed=closing.is_closed(month),
        may_close=request.user.has_perm(CLOSE) and month < month_of(clock.today()),
        head=reports.FIGURES.values(),
        lines=[*lines, reports.total(lines)],
        balances=all(line.balances for line in lines),
        unmatched=movements.unmatched_before(add_months(month, 1)),
    )


def _report_link(closed: ClosedMonth) -> str:
    if closed.job and closed.job.state == Job.State.DONE:
        return link("accounts_report", "報告を見る", closed.job_id)
    return link("new_accounts", "報告を見る", month=f"{closed.month:%Y-%m}")


@admin.register(ClosedMonth)
class ClosedMonthAdmin(ReadOnlyAdmin):
    list_display = ("closed", "closed_at", "actor", "report")
    list_display_links = None
    list_select_related = ("job",)
    ordering = ("-month",)

    closed = column("月", lambda row: formats.month(row.month))
    report = column("会計報告", _report_link)

    def tools(self, request: HttpRequest, row: Any) -> list[str]:
        return [link("close_month", "先月を締める")]


class ClosingForm(forms.Form):
    """The month is not chosen here, since the page warns of what that month still awaits."""

    month = forms.DateField(input_formats=["%Y-%m"], widget=forms.HiddenInput)


@page("accounts/close/", CLOSE)
def close_month(request: HttpRequest) -> HttpResponse:
    today = clock.today()
    asked = ClosingForm(request.POST or request.GET)
    month = asked.cleaned_data["month"] if asked.is_valid() else add_months(month_of(today), -1)

    def close(actor: Actor, month: date) -> str:
        closing.close_month(month, today=today, actor=actor)
        return job_url(closing.report_of(month, actor=actor))

    intro = (
        f"{formats.month(month)}までの会計報告を確定します。元には戻せません。"
        "締めた後に登録した入金は、支払日がこの月でも、翌月の会計に載ります。"
    )
    return act(
        request,
        ClosingForm,
        close,
        title=f"{formats.month(month)}を締める",
        button="締める",
        done="締めました。",
        intro=intro,
        initial={"month": f"{month:%Y-%m}"},
        warning="\n".join(closing.awaited(month)),
    )
