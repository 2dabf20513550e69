from typing import Any

from rest_framework.response import Response
from rest_framework.views import exception_handler

from core.errors import RefusalError


def handle(error: Exception, context: Any) -> Response | None:
    if isinstance(error, RefusalError):
        return Response({getattr(error, "field", "detail"): str(error)}, status=400)
    return exception_handler(error, context)
