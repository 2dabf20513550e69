"""The monthly report and the journal."""

from datetime import date

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from billing.payments.accounting import movements, report_job, reports
from core import clock
from core.admin.pages import act, job_url, page, show
from core.audit import Actor
from core.dates import add_months
from core.db.fields import MonthFormField
from core.models import Job
from core.tables.download import table_download

SEE = "payments.view_payment"


class MonthForm(forms.Form):
    month = MonthFormField(label="計上した月")


@page("accounts/", SEE)
def new_accounts(request: HttpRequest) -> HttpResponse:
    def start(actor: Actor, month: date) -> str:
        return job_url(report_job.start_monthly_report(month=month, actor=actor))

    intro = "その月に発行した請求と登録した入金を、事業者とプランごとに集計します。請求月（○月分）ではなく、計上した日で分けます。"
    return act(
        request,
        MonthForm,
        start,
        title="会計報告と仕訳",
        button="集計する",
        intro=intro,
        initial={"month": add_months(clock.today(), -1)},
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
        head=reports.FIGURES.values(),
        lines=[*lines, reports.total(lines)],
        balances=all(line.balances for line in lines),
        unmatched=movements.unmatched_before(add_months(month, 1)),
    )
