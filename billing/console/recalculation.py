"""Previewing a recalculation, old against new, and applying it."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.db.models import Max, Min
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from billing.console.jobs import ContractsField
from billing.contracts.models import Contract
from billing.statements.corrections import flags
from billing.statements.corrections.revisions import Revision
from billing.statements.display.presentation import Presented
from billing.statements.models import Bill
from billing.workflows import recalculation
from core.admin.pages import act, job_url, page, reason_field, show
from core.audit import Actor
from core.db.fields import MonthFormField
from core.models import Job
from core.tables.download import table_download
from tariffs.published import PublishedRates

PERMISSION = "statements.recalculate_bills"


class MonthsForm(forms.Form):
    first = MonthFormField(label="最初の請求月")
    last = MonthFormField(label="最後の請求月")
    contracts = ContractsField()


class RecalculationForm(MonthsForm):
    flagged_only = forms.BooleanField(label="「再計算が必要」の印がある契約だけ", required=False)
    decreases_only = forms.BooleanField(
        label="減額だけを訂正し、増額は免除する",
        required=False,
        help_text="免除した増額は記録に残り、後で再計算しても請求しません。",
    )


class ApplyForm(forms.Form):
    reason = reason_field("訂正した明細と、お客さまへのお知らせに表示します。")


@page("recalculate/", PERMISSION)
def new_recalculation(request: HttpRequest) -> HttpResponse:
    def start(**fields: Any) -> str:
        return job_url(recalculation.start_recalculation(**fields))

    doubtful = Bill.objects.filter(flags.set_or_foreseen())
    flagged = doubtful.aggregate(first=Min("month"), last=Max("month"))
    intro = "いまの検針値・契約・料金表で計算し直し、変わる請求を一覧にします。この段階では何も訂正しません。"
    if flags.changes_waiting():
        intro += "最近の変更が影響する請求を調べている途中です。請求月の範囲を確かめてください。"
    return act(
        request,
        RecalculationForm,
        start,
        title="再計算",
        button="変わる請求を確認する",
        intro=intro,
        initial=flagged,
    )


@page("recalculate/<int:pk>/", "statements.view_bill", post=PERMISSION)
def differences(request: HttpRequest, pk: int) -> HttpResponse:
    job = get_object_or_404(Job, pk=pk, kind=recalculation.KIND)
    if form := request.GET.get("format"):
        return table_download(form, *recalculation.difference_table(job))

    def apply(actor: Actor, reason: str) -> str:
        return job_url(recalculation.apply_preview(job, actor=actor, reason=reason))

    rows = job.differences.select_related("contract").order_by("contract_id", "period_end")
    return act(
        request,
        ApplyForm,
        apply,
        title=job.title,
        button="この内容で訂正する",
        template="differences",
        job=job,
        already_sent=job.differences.exclude(already_sent="").count(),
        page=Paginator(rows, 100).get_page(request.GET.get("page")),
        may_apply=not job.params["apply"]
        and job.state == Job.State.DONE
        and request.user.has_perm(PERMISSION),
    )


@page("recalculate/<int:pk>/<code:number>/", "statements.view_bill")
def difference_lines(request: HttpRequest, pk: int, number: str) -> HttpResponse:
    job = get_object_or_404(Job, pk=pk, kind=recalculation.KIND)
    contract = get_object_or_404(Contract, number=number)
    proposals = recalculation.proposals_of(job, [contract.pk], PublishedRates())
    compared = [(revision, list(_side_by_side(revision))) for _pk, revision in proposals.revisions]
    title = f"契約 {number} の新旧の内訳"
    return show(
        request,
        "difference_lines",
        title,
        job=job,
        compared=compared,
        problem=proposals.problems.get(contract.pk),
    )


def _side_by_side(revision: Revision) -> Iterator[dict[str, Any]]:
    """Old and new lines, paired by their label."""
    old, new = revision.old, revision.new
    pairs: dict[tuple[str, int], dict[str, Any]] = defaultdict(dict)
    sides = {
        "old": old and Presented(old.statement.document, old.bill.month),
        "new": new and Presented(new.document, new.month),
    }
    for side, shown in sides.items():
        if not shown:
            continue
        seen: list[str] = []
        for line in shown.lines:
            pairs[line.label, seen.count(line.label)][side] = line
            seen.append(line.label)
    for (label, _), pair in pairs.items():
        before, after = (pair[side].amount if side in pair else Decimal(0) for side in sides)
        yield {"label": label, "change": after - before, **pair}
