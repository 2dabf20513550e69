"""Following, cancelling and resuming any job."""

import re
from itertools import islice
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from billing.console.uploads import needed_for_uploaded
from billing.insights import impact
from billing.payments.accounting import report_job
from billing.payments.collecting import batches
from billing.statements.models import Hold
from billing.statements.periods import estimates
from billing.workflows import bill_run, daily, recalculation, uploads
from billing.workflows.invitations import inviting
from core import formats
from core.admin.access import Needed, may, may_open
from core.admin.pages import job_url, page, show
from core.audit import Actor
from core.jobs import control
from core.models import Job
from core.tables.cells import plain

NOTES_SHOWN = 100

# Who may cancel or resume each kind of job: whoever may start it. An upload's depends on its file.
CONTROLLED_BY: dict[str, Needed] = {
    bill_run.KIND: "statements.run_bills",
    recalculation.KIND: "statements.recalculate_bills",
    estimates.KIND: "metering.add_reading",
    batches.KIND: "payments.add_batch",
    report_job.KIND: "payments.run_accounts",
    daily.KIND: "operations.add_delivery",
    daily.FIRST_DOCUMENTS: "operations.add_delivery",
    inviting.KIND: "contracts.change_access",
    impact.KIND: ("tariffs.change_tariffversion", "tariffs.approve_rates"),
}
_COUNTS = {
    "issued": "発行",
    "extended": "支払期日を延ばす請求",
    "skipped": "対象外",
    "examined": "調べた請求",
    "changed": "変わる請求",
    "waivers": "増額を免除する請求",
    "already_sent": "金融機関などに依頼済みの請求",
    "held": "保留",
    "notices": "お知らせ",
    "documents_held": "内容が足りず保留中の書面",
    "reminders": "督促",
    "estimated": "推定した検針値",
    "unestimated": "推定できない契約",
    "requested": "請求データに載せた請求",
    "uncollectable": "載せられなかった契約",
}


class ContractsField(forms.CharField):
    def __init__(self) -> None:
        help_text = "空欄ならすべての契約です。複数のときは、改行か空白で区切ります。"
        super().__init__(
            label="契約番号", required=False, help_text=help_text, widget=forms.Textarea({"rows": 2})
        )

    def clean(self, value: Any) -> list[str]:
        return re.findall(r"[^\s,、]+", plain(super().clean(value)))


def _needed_to_control(pk: int) -> Needed:
    kind = get_object_or_404(Job, pk=pk).kind
    return needed_for_uploaded(pk) if kind == uploads.KIND else CONTROLLED_BY[kind]


@page("jobs/<int:pk>/", "core.view_job", post=_needed_to_control)
def job(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Job, pk=pk)
    if request.method == "POST":
        if "resume" in request.POST:
            control.resume(found, actor=Actor.of(request.user))
        else:
            control.cancel(found, actor=Actor.of(request.user))
        return redirect(job_url(found))

    progress = control.progress(found)
    if found.state == Job.State.DONE and (route := found.params.get("result_page")):
        result = reverse(f"admin:{route}", args=[found.params.get("result_id", pk)])
        if may_open(request, result):
            return redirect(result)
    counts = progress.counts
    figures = [(label, f"{counts[key]:,} 件") for key, label in _COUNTS.items() if key in counts]
    if "amount" in counts:
        figures.append(
            ("請求額の合計" if found.kind == bill_run.KIND else "増減の合計", formats.yen(counts["amount"]))
        )
    holds = [
        (Hold.Reason(key.removeprefix("held:")), count)
        for key, count in counts.items()
        if key.startswith("held:")
    ]
    notes = []
    if found.kind in (bill_run.KIND, estimates.KIND, batches.KIND):
        notes = list(islice(control.notes(found), NOTES_SHOWN))
    return show(
        request,
        "job",
        found.title,
        job=found,
        progress=progress,
        figures=figures,
        holds=holds,
        notes=notes,
        finals_waiting=counts["finals_waiting"],
        unlike_dry_run=bill_run.unlike_dry_run(found, counts),
        error=found.chunks.exclude(error="").values_list("error", flat=True).first(),
        may_control=may(request, _needed_to_control(pk)),
    )
