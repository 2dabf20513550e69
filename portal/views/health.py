"""What load balancers and monitoring poll. `portal.site_address` lets these answer under any Host."""

import logging

from django.core.cache import cache
from django.db import Error as DatabaseError
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache

from billing.workflows import status
from core.db.schema import is_migrated

logger = logging.getLogger(__name__)


@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    """The process is alive."""
    return JsonResponse({"status": "ok"})


@never_cache
def readyz(request: HttpRequest) -> JsonResponse:
    """Customers can be served: the database is there and migrated, and the cache works, Redis or not."""
    checks = {}
    for name, check in (("database", is_migrated), ("cache", _cache_works)):
        try:
            checks[name] = check()
        except Exception:  # each driver has its own errors, and any of them means not ready
            checks[name] = False
    return JsonResponse(checks, status=200 if all(checks.values()) else 503)


def _cache_works() -> bool:
    cache.set("readyz", True, 5)
    return bool(cache.get("readyz"))


@never_cache
def statusz(request: HttpRequest) -> JsonResponse:
    """Nothing needs an operator. Anyone may ask, so it gives only the faults' codes."""
    try:
        codes = [fault.code for fault in status.faults()]
    except DatabaseError:
        logger.exception("cannot read the status from the database")
        codes = ["database_down"]
    return JsonResponse(
        {"status": "failing" if codes else "ok", "faults": codes}, status=503 if codes else 200
    )
