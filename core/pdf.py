"""A4 PDFs from blocks. The content reaches Typst as JSON, never as source, and the font is embedded."""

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

from core.blocks import Block

_in_use = threading.Lock()


@cache
def _compiler() -> Any:
    import pylopdf_fonts_jp  # these two are slow to import, and few commands need them
    import typst

    fonts = typst.Fonts(include_system_fonts=False, font_paths=[pylopdf_fonts_jp.sans_path().parent])
    return typst.Compiler(settings.ASSETS_DIR / "templates/document.typ", font_paths=fonts)


def render(title: str, *documents: Sequence[Block]) -> bytes:
    """One PDF in which each document starts a page and numbers its own pages."""
    footer = _("デモ用の架空の書類です。") if settings.DEMO else ""
    data = {"title": title, "language": get_language() or "ja", "footer": footer, "documents": documents}
    with _in_use:
        return _compiler().compile(format="pdf", sys_inputs={"data": json.dumps(data)})


def download(name: str, content: bytes) -> HttpResponse:
    disposition = content_disposition_header(as_attachment=True, filename=f"{name}.pdf") or ""
    return HttpResponse(content, content_type="application/pdf", headers={"Content-Disposition": disposition})
