from typing import Any

from django.conf import settings
from django.http import HttpRequest

from core import branding


def site(request: HttpRequest) -> dict[str, Any]:
    brand = branding.current()
    return {"site_name": brand.name, "brand": brand, "is_demo": settings.DEMO}
