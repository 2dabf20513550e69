from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponseBadRequest
from django.utils.translation import gettext as _

UPLOADS = "/admin/upload/"


class RequestLimitMiddleware:
    """Refuses an oversized request before any of its body is read, and text that no database can hold."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        uploading = request.path_info.startswith(UPLOADS) and request.user.is_staff
        limit = settings.MAX_UPLOAD_BYTES if uploading else settings.MAX_REQUEST_BYTES
        length = request.META.get("CONTENT_LENGTH", "")
        if str(length).isdecimal() and int(length) > limit:
            cause = _("送信されたデータが大きすぎます（上限 %(limit)s MB）。") % {
                "limit": f"{limit // 1024**2:,}"
            }
            return HttpResponse(cause, status=413, content_type="text/plain; charset=utf-8")
        if "%00" in request.get_full_path():
            return HttpResponseBadRequest(
                _("アドレスに使えない文字が含まれています。"), content_type="text/plain; charset=utf-8"
            )
        return self.get_response(request)
