from django.core.cache import cache
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache

from core.db.schema import is_migrated


@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    """The process is alive."""
    return JsonResponse({"status": "ok"})


@never_cache
def readyz(request: HttpRequest) -> JsonResponse:
    """It can serve: the database answers and is migrated, and the cache answers."""
    checks = {}
    for name, check in (("database", is_migrated), ("cache", lambda: cache.get_or_set("readyz", True, 5))):
        try:
            checks[name] = bool(check())
        except Exception:  # each driver has its own errors, and any of them means not ready
            checks[name] = False
    return JsonResponse(checks, status=200 if all(checks.values()) else 503)
