"""The retailer's logo, colour and policy pages."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.cache import patch_cache_control
from django.views.decorators.http import require_safe

from core import branding, colours
from core.models import Brand, PolicyPage
from tariffs.disclosures import markup

_YEAR_SECONDS = 365 * 24 * 3600


@require_safe
def logo(request: HttpRequest) -> HttpResponse:
    brand = get_object_or_404(Brand.objects.exclude(logo_digest=""))
    return _versioned(request, HttpResponse(bytes(brand.logo), brand.logo_type), brand.logo_digest)


@require_safe
def stylesheet(request: HttpRequest) -> HttpResponse:
    chosen, rules = branding.current().colour, ""
    if chosen:
        colour = colours.readable(chosen)
        rules = f":root {{ --brand: {colour}; --brand-dark: {colours.darker(colour, 0.75)}; }}\n"
    return _versioned(request, HttpResponse(rules, "text/css"), chosen.removeprefix("#"))


def _versioned(request: HttpRequest, response: HttpResponse, version: str) -> HttpResponse:
    """Pages ask for it by its version, so a browser may keep that answer for good."""
    patch_cache_control(response, max_age=_YEAR_SECONDS if request.GET.get("v") == version else 0)
    return response


@require_safe
def policy(request: HttpRequest, code: str) -> HttpResponse:
    found = get_object_or_404(PolicyPage, code=code, is_public=True)
    body = branding.in_language(found.body, found.body_en)
    context = {
        "title": branding.in_language(found.title, found.title_en),
        "blocks": markup.to_blocks(body, {}, lambda _figure: []),
        "is_japanese": body == found.body,
    }
    return render(request, "portal/policy.html", context)
