"""A customer's own pages, for the clerk who has them on the phone. Nobody is signed in as anybody."""

import copy
import re
from urllib.parse import urlsplit

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.template.loader import render_to_string
from django.urls import Resolver404, ResolverMatch, get_script_prefix, resolve, reverse

from billing.console.customers import LOOKED
from billing.contracts.models import Customer
from core import audit
from core.admin.pages import page
from portal.queries import Onlooker

_HOME = "home/"  # a route's argument cannot be empty
_ONLY_READ = ("home", "contract", "statement", "usage", "payments")
_BODY = re.compile(r"<body\b[^>]*>")
_FORM = re.compile(r"<form\b.*?</form>", re.DOTALL)
_LINK = re.compile(r'(<a\b[^>]*?) href="(/[^"]*)"')


@page("customer/<int:pk>/sees/<path:path>", "contracts.view_customer")
def customers_eye(request: HttpRequest, pk: int, path: str) -> HttpResponse:
    customer = get_object_or_404(Customer, pk=pk)
    if not (match := _readable("" if path == _HOME else path)):
        raise Http404
    looking = copy.copy(request)
    looking.user = Onlooker(customer)  # type: ignore[assignment]
    response = match.func(looking, **match.kwargs)
    audit.record(audit.Actor.of(request.user), LOOKED, customer, {"画面": ("", path)})
    banner = render_to_string("admin/kenshin/_onlooking.html", {"customer": customer})
    html = _disarmed(response.content.decode(), customer)
    response.content = _BODY.sub(lambda tag: tag[0] + banner, html, count=1)
    return response


def _readable(path: str) -> ResolverMatch | None:
    try:
        match = resolve(f"/{path}")
    except Resolver404:
        return None
    return match if match.view_name in _ONLY_READ else None


def _disarmed(html: str, customer: Customer) -> str:
    """Without its forms. Links to pages that only read stay in this view, and the others lead nowhere."""

    def relink(link: re.Match[str]) -> str:
        tag, url = link.groups()
        parts = urlsplit(url)
        path = parts.path.removeprefix(get_script_prefix())
        if not _readable(path):
            return f'{tag} title="この画面からは開けません"'
        inside = reverse("admin:customers_eye", args=[customer.pk, path or _HOME])
        return f'{tag} href="{parts._replace(path=inside).geturl()}"'

    return _LINK.sub(relink, _FORM.sub("", html))
