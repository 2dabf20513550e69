"""Starting a dry run, reading it, and issuing from it."""

from collections import Counter
from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from billing.console.jobs import ContractsField
from billing.contracts.models import Contract
from billing.statements import selection
from billing.statements.display.presentation import Presented
from billing.statements.dry_runs import freshness, listing, rows
from billing.statements.dry_runs.skips import Skip
from billing.statements.models import DryRunRow
from billing.workflows import bill_run, dry_run
from core import clock
from core.admin.base import link
from core.admin.pages import act, job_url, page, show, trimmed
from core.audit import Actor
from core.dates import month_of
from core.db.fields import MonthFormField
from core.errors import RefusalError
from core.excerpts import NAMED, first_few
from core.jobs import control
from core.models import Job
from core.tables.cells import plain
from core.tables.download import table_download
from tariffs.models import Plan

PERMISSION = "statements.run_bills"
_ROWS_A_PAGE = 100
_LARGEST_SHOWN = 5

Outcome = DryRunRow.Outcome
_COUNTED_AS = {
    Outcome.BILLED: "issued",
    Outcome.HELD: "held",
    Outcome.FINAL_WAITS: "finals_waiting",
    Outcome.SKIPPED: "skipped",
}


class RunForm(forms.Form):
    month = MonthFormField(label="請求月", help_text="この月までの、検針が済んで未請求の期間を請求します。")
    reading_day = forms.IntegerField(
        label="基準検針日", required=False, min_value=1, max_value=31, help_text="空欄ならすべてです。"
    )
    plan = forms.ModelChoiceField(
        Plan.objects.all(), label="料金プラン", required=False, empty_label="すべて"
    )
    contracts = ContractsField()
    keep_due_dates = forms.BooleanField(
        label="発行が遅くても、支払期日を延ばさない",
        required=False,
        help_text="別の方法で請求済みの月を、記録のために発行するときだけ選びます。監査ログに残ります。",
    )


class ListForm(forms.Form):
    """The query string of the list. What is not valid is left out."""

    show = forms.ChoiceField(choices=Outcome.choices, required=False)
    reason = forms.ChoiceField(choices=list(listing.REASONS.items()), required=False)
    sort = forms.ChoiceField(choices=[(key, key) for key in listing.ORDERS], required=False)
    reverse = forms.BooleanField(required=False)
    contract = forms.CharField(label="契約番号（前方一致）", required=False, max_length=30)
    least_total = forms.IntegerField(label="請求額（円以上）", required=False, min_value=0, max_value=10**12)
    least_percent = forms.IntegerField(label="増減率（±%以上）", required=False, min_value=0, max_value=10**6)


class ConfirmForm(forms.Form):
    despite_changes = forms.BooleanField(
        label="件数や金額が試算と違うことがあると承知のうえで発行する", required=False
    )


@page("run/", PERMISSION)
def new_run(request: HttpRequest) -> HttpResponse:
    def start(plan: Plan | None, **fields: Any) -> str:
        return job_url(bill_run.start_run(plan=plan.code if plan else "", dry_run=True, **fields))

    intro = "まず試算します。この段階では何も発行しません。請求の一覧を確かめてから、発行に進みます。"
    initial = {"month": month_of(clock.today())}
    return act(request, RunForm, start, title="請求を実行", button="試算する", intro=intro, initial=initial)


@page("run/<int:pk>/", "statements.view_bill", post=PERMISSION)
def dry_run_page(request: HttpRequest, pk: int) -> HttpResponse:
    job = _dry_run(pk)
    if request.method == "POST":
        fresh = bill_run.start_run(actor=Actor.of(request.user), dry_run=True, **bill_run.conditions(job))
        return redirect(job_url(fresh))
    if job.state != Job.State.DONE:
        return redirect(job_url(job))

    form = ListForm(request.GET, label_suffix="")
    form.is_valid()
    asked = form.cleaned_data
    outcome = Outcome(asked.get("show") or Outcome.BILLED)
    sort = asked.get("sort") or ("total" if outcome == Outcome.BILLED else "contract")
    descending = (sort != "contract") != asked["reverse"]
    filtered_out = asked.get("reason") == Skip.FILTERED
    listed: QuerySet[Any]
    if filtered_out:
        listed = selection.left_out(job.params).filter(number__startswith=plain(asked.get("contract", "")))
    else:
        listed = listing.in_order(_chosen(job, outcome, asked), sort, descending=descending)
    if file_format := request.GET.get("format"):
        return _download(job, file_format, listed)

    counts = control.progress(job).counts
    if left_out := job.params["left_out"]:
        counts.update({"skipped": left_out, f"skipped:{Skip.FILTERED}": left_out})
    shown = listed if filtered_out else listed.prefetch_related("contract")
    return show(
        request,
        "dry_run",
        job.title,
        **_standing(job),
        counts=counts,
        tabs=[(each, counts[key]) for each, key in _COUNTED_AS.items()],
        reasons=_reasons(counts, outcome),
        form=form,
        outcome=outcome,
        filtered_out=filtered_out,
        sort=sort,
        descending=descending,
        page=Paginator(shown, _ROWS_A_PAGE).get_page(request.GET.get("page")),
        largest=[] if request.GET else _largest_changes(job),
        kept_days=None if rows.is_kept(job) else rows.KEPT_DAYS,
    )


@page("run/<int:pk>/issue/", PERMISSION)
def confirm_run(request: HttpRequest, pk: int) -> HttpResponse:
    job = _dry_run(pk)
    standing = _standing(job)
    if job.state != Job.State.DONE or standing["run"]:
        return redirect(job_url(standing["run"] or job))

    def confirm(**fields: Any) -> str:
        return job_url(dry_run.confirm(job, today=clock.today(), **fields))

    return act(
        request,
        trimmed(ConfirmForm, despite_changes=standing["changes"]),
        confirm,
        title="発行の確認",
        button="発行する",
        template="confirm_run",
        tools=[link("dry_run_page", "試算の一覧へ戻る", pk)],
        counts=control.progress(job).counts,
        **standing,
    )


@page("run/<int:pk>/contract/<code:number>/", "statements.view_bill")
def dry_run_workings(request: HttpRequest, pk: int, number: str) -> HttpResponse:
    job, contract = _dry_run(pk), get_object_or_404(Contract, number=number)
    drafts, holds = dry_run.workings(job, contract.pk, today=clock.today())
    listed = listing.rows_of(job, Outcome.BILLED).filter(contract=contract).order_by("pk")
    totals = [draft.document.rating.total for draft in drafts]
    return show(
        request,
        "dry_run_workings",
        f"契約 {number} の試算の内訳",
        statements=[Presented(draft.document, draft.month) for draft in drafts],
        held=holds.get(contract.pk),
        differs=totals != list(listed.values_list("total", flat=True)),
        tools=[link("dry_run_page", "試算の一覧へ戻る", pk), link("contract_page", "お客さまの画面", number)],
    )


def _dry_run(pk: int) -> Job:
    return get_object_or_404(Job, pk=pk, kind=bill_run.KIND, params__has_key="last_ids")


def _standing(job: Job) -> dict[str, Any]:
    """Whether it can still be issued from."""
    run, is_old = dry_run.run_of(job), dry_run.is_old(job, clock.today())
    changes = [] if run or is_old else freshness.changes_since(job)
    twice = listing.billed_before(job).values_list("contract__number", flat=True).order_by("contract__number")
    billed_before = "" if run else first_few(twice.distinct()[: NAMED + 1])
    return {"job": job, "run": run, "is_old": is_old, "changes": changes, "billed_before": billed_before}


def _chosen(job: Job, outcome: str, asked: dict[str, Any]) -> QuerySet[DryRunRow]:
    return listing.narrowed(
        listing.rows_of(job, outcome),
        reason=asked.get("reason", ""),
        contract=plain(asked.get("contract", "")),
        least_total=asked.get("least_total"),
        least_percent=asked.get("least_percent"),
    )


def _download(job: Job, file_format: str, listed: QuerySet[Any]) -> HttpResponse:
    if not rows.is_kept(job):
        raise RefusalError("この試算の一覧は、保存期間を過ぎました。試算をやり直してください。")
    name = f"dry-run-{job.params['month'][:7]}"
    if listed.model is Contract:
        return table_download(file_format, name, ["契約番号"], listed.values_list("number").iterator(5000))
    return table_download(file_format, name, listing.HEADINGS, listing.as_shown(listed))


def _reasons(counts: Counter[str], outcome: DryRunRow.Outcome) -> list[tuple[str, str, int]]:
    found = [(code, label, counts[f"{outcome.value}:{code}"]) for code, label in listing.REASONS.items()]
    return [(code, label, count) for code, label, count in found if count]


def _largest_changes(job: Job) -> QuerySet[DryRunRow]:
    changed = listing.narrowed(listing.rows_of(job, Outcome.BILLED), least_percent=1)
    return listing.in_order(changed, "change", descending=True).prefetch_related("contract")[:_LARGEST_SHOWN]
