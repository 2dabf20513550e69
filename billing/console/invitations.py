"""Inviting every customer to the site, and seeing who has joined."""

from collections import Counter

from django import forms
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from billing.contracts import access
from billing.workflows.invitations import inviting, letters, standing
from billing.workflows.invitations.standing import Standing, Way
from core import clock
from core.admin.pages import act, job_url, page, show
from core.audit import Actor
from core.jobs import control
from core.models import Job
from core.tables.download import table_download

PERMISSION = "contracts.change_access"


class FilterForm(forms.Form):
    standing = forms.ChoiceField(label="状況", required=False, choices=[("", "すべて"), *Standing.choices])
    way = forms.ChoiceField(label="方法", required=False, choices=[("", "すべて"), *Way.choices])


class InviteForm(forms.Form):
    again = forms.BooleanField(required=False, widget=forms.HiddenInput)


@page("invitations/", "contracts.view_customer")
def invitations(request: HttpRequest) -> HttpResponse:
    today, form = clock.today(), FilterForm(request.GET, label_suffix="")
    form.is_valid()  # a choice that it lacks is left out
    found = standing.listed(today, **form.cleaned_data)
    if kind := request.GET.get("format"):
        return table_download(kind, "invitations", standing.HEADER, standing.rows(found))
    shown = Paginator(found, 50).get_page(request.GET.get("page"))
    return show(
        request,
        "invitations",
        "お客さまサイトへの招待",
        form=form,
        counts=standing.counts(today).items(),
        page=shown,
        rows=[(customer.pk, *standing.row(customer)) for customer in shown],
    )


@page("invitations/send/", PERMISSION)
def invite(request: HttpRequest) -> HttpResponse:
    def start(actor: Actor, again: bool) -> str:
        return job_url(inviting.start_inviting(again=again, actor=actor))

    again = "again" in request.GET
    counts = inviting.preview(clock.today(), again=again)
    total = counts["mailed"] + counts["letters"]
    return act(
        request,
        InviteForm,
        start,
        title="まとめて招待",
        button=f"{total:,} 人を招待する",
        template="invite",
        initial={"again": again},
        figures=_figures(counts),
        total=total,
        expired=counts["expired"],
        mail_days=access.CODE_DAYS,
        paper_days=letters.PAPER_DAYS,
    )


@page("invitations/sent/<int:pk>/", "contracts.view_customer")
def invitations_sent(request: HttpRequest, pk: int) -> HttpResponse:
    job = get_object_or_404(Job, pk=pk, kind=inviting.KIND)
    counts = control.progress(job).counts
    return show(request, "invitations_sent", "招待の結果", job=job, figures=_figures(counts))


def _figures(counts: Counter[str]) -> list[tuple[str, str]]:
    return [(label, f"{counts[name]:,} 人") for name, label in inviting.COUNTS.items()]
