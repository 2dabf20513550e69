"""A4 PDFs from blocks. The content reaches Typst as JSON, never as source, and the fonts are embedded."""

import json
import threading
from collections.abc import Sequence
from functools import cache
from typing import Any

from django.conf import settings
from django.http import HttpResponse
from django.utils.http import content_disposition_header
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from core import fonts
from core.blocks import Block

_in_use = threading.Lock()


@cache
def _compiler() -> Any:
    import typst  # slow to import, and few commands need it

    found = typst.Fonts(include_system_fonts=False, font_paths=[file.parent for file in fonts.FILES])
    return typst.Compiler(settings.ASSETS_DIR / "templates/document.typ", font_paths=found)


def render(title: str, *documents: Sequence[Block]) -> bytes:
    """One PDF in which each document starts a page and numbers its own pages."""
    footer = _("デモ用の架空の書類です。") if settings.DEMO else ""
    data = {"title": title, "language": get_language() or "ja", "footer": footer, "documents": documents}
    inputs = {"data": json.dumps(_drawable(data))}
    with _in_use:
        return _compiler().compile(format="pdf", sys_inputs=inputs)


def _drawable(value: Any) -> Any:
    if isinstance(value, str):
        return fonts.as_drawn(value)
    if isinstance(value, dict):
        return {key: _drawable(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_drawable(each) for each in value]
    return value


def download(name: str, content: bytes) -> HttpResponse:
    disposition = content_disposition_header(as_attachment=True, filename=f"{name}.pdf") or ""
    return HttpResponse(content, content_type="application/pdf", headers={"Content-Disposition": disposition})
