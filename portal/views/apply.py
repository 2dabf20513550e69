"""Applying for a plan, or for gas and electricity together."""

from typing import Any

from allauth.core import ratelimit
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from billing.lifecycle.applications import closing, receiving
from billing.lifecycle.applications.forms import WebApplicationForm, choices, chosen
from billing.lifecycle.models import Application
from core import clock
from core.audit import Actor
from core.errors import RefusalError
from portal.views.base import posted, private, withdraw
from tariffs.published import PublishedRates

_REMEMBERED = (
    "name",
    "name_kana",
    "phone",
    "postal_code",
    "address",
    "mailing_postal_code",
    "mailing_address",
)


@private
def applications_page(request: Any) -> HttpResponse:
    mine = Application.objects.filter(user=request.user).select_related("plan").order_by("-pk")
    if (pk := request.POST.get("withdraw", "")).isdecimal():
        withdraw(request, closing.withdraw, get_object_or_404(mine, pk=pk))
        return redirect("applications")
    context = {
        "applications": [(each, closing.dependent(each)) for each in mine[:20]],
        "plans": choices(PublishedRates().public(clock.today())),
    }
    return render(request, "portal/applications.html", context)


@private
def apply(request: Any, code: str) -> HttpResponse:
    rates, today = PublishedRates(), clock.today()
    offers = chosen(rates.public(today), code, request.GET.get("with", ""))
    if not offers:
        raise Http404
    earlier = Application.objects.filter(user=request.user).values(*_REMEMBERED).last()
    form = WebApplicationForm(posted(request), offers, today, initial=earlier)
    context: dict[str, Any] = {"form": form}
    if form.is_valid() and "back" not in request.POST:
        together = form.applications(user=request.user, asked_date=today, language=get_language() or "ja")
        try:
            context["readings"] = receiving.readings(together, rates)
            context["digest"] = receiving.digest(context["readings"])
            if "confirm" in request.POST:
                if "consent" not in request.POST:
                    raise RefusalError(_("お申込みには、重要事項への同意が必要です。"))
                if refusal := ratelimit.consume_or_429(request, action="apply"):
                    return refusal
                receiving.apply(
                    together, read_digest=request.POST.get("digest", ""), actor=Actor.of(request.user)
                )
                messages.success(request, _("お申込みを受け付けました。確認が済みましたら、お知らせします。"))
                return redirect("applications")
        except RefusalError as error:
            form.add_error(None, str(error))
    return render(request, "portal/apply.html", context)
