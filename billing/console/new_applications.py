"""Entering an application that came by phone, on paper, at the door or through an agent."""

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect

from billing.console.applications import DECIDE
from billing.lifecycle.applications import receiving
from billing.lifecycle.applications.forms import StaffApplicationForm, choices, chosen
from core import clock, pdf
from core.admin.pages import page, show
from core.audit import Actor
from core.errors import RefusalError
from tariffs.published import PublishedRates

TITLE = "申込みの入力"


@page("applications/new/", DECIDE)
def choose_application_plan(request: HttpRequest) -> HttpResponse:
    return show(request, "application_plans", TITLE, plans=choices(PublishedRates().offered(clock.today())))


@page("applications/new/<code:code>/", DECIDE)
def enter_application(request: HttpRequest, code: str) -> HttpResponse:
    rates, today = PublishedRates(), clock.today()
    offers = chosen(rates.offered(today), code, request.GET.get("with", ""))
    if not offers:
        raise Http404
    form = StaffApplicationForm(request.POST or None, offers, today)
    readings: list[receiving.Reading] = []
    if form.is_valid() and "back" not in request.POST:
        together = form.applications()
        try:
            readings = receiving.readings(together, rates)
            if "pdf" in request.POST:
                documents = [reading.drawn.blocks for reading in readings]
                return pdf.download("important-matters", pdf.render("重要事項", *documents))
            if "confirm" in request.POST:
                if "consent" not in request.POST:
                    raise RefusalError("説明と同意が済んでいることを確かめて、印を付けてください。")
                receiving.apply(
                    together, read_digest=request.POST.get("digest", ""), actor=Actor.of(request.user)
                )
                messages.success(
                    request, "申込みを登録しました。お客さまには、受け付けたことをお知らせします。"
                )
                return redirect("admin:application_page", together[0].pk)
        except RefusalError as refusal:
            form.add_error(None, str(refusal))
    return show(
        request,
        "application_entry",
        f"{TITLE}：{'・'.join(map(str, form.plans))}",
        form=form,
        button="説明した書面を確かめる",
        readings=readings,
        digest=receiving.digest(readings),
    )
