"""Making up for the Host header that proxies and load balancers send."""

from collections.abc import Callable
from urllib.parse import urlsplit

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.http.request import split_domain_port
from django.urls import resolve

LOOPBACK_HOSTS = ("127.0.0.1", "localhost", "[::1]")

_PROBES = ("/healthz", "/readyz", "/statusz")
_USUAL_PORTS = {"http": ":80", "https": ":443"}


class SiteAddressMiddleware:
    """It comes first. Redirects, allauth's links and a passkey's origin are all made from the Host."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if request.path_info in _PROBES:
            # A load balancer asks by IP address over plain HTTP. These make no link and use no session.
            return resolve(request.path_info).func(request)
        if _stands_for_the_site(request.META.get("HTTP_HOST", "")):
            site = urlsplit(settings.SITE_URL)
            request.META["HTTP_HOST"] = site.netloc.lower().removesuffix(_USUAL_PORTS[site.scheme])
        return self.get_response(request)


def _stands_for_the_site(host: str) -> bool:
    """Any other Host is left for Django to judge."""
    name, port = split_domain_port(host)
    site = urlsplit(settings.SITE_URL)
    if site.scheme == "https":
        return name == site.hostname or name in LOOPBACK_HOSTS
    # A trial has no proxy, and may be reached on any port through a tunnel.
    return name == site.hostname and not port
