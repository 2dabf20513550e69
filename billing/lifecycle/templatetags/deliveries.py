from collections.abc import Iterable
from functools import lru_cache

from django import template

from billing.lifecycle.models import Delivery, Request
from core.blocks import Block, text_of
from tariffs.disclosures import drawing
from tariffs.disclosures.models import Copy

register = template.Library()
register.filter("delivery_title", lambda reason: Delivery.Reason(reason).label)
register.filter("request_title", lambda kind: Request.Kind(kind).label)


@register.filter
@lru_cache(maxsize=64)  # a mailing shares a few copies, and a digest names its content
def summary_of(digest: str) -> list[Block]:
    return drawing.read(Copy.objects.get(pk=digest)).summary


@register.filter
def hanging(text: str) -> str:
    """Indents a value's further lines under its label."""
    return text.replace("\n", "\n  ")


@register.filter
def as_text(content: Iterable[Block]) -> str:
    """Blocks as the text of a mail."""
    lines = []
    for block in content:
        if block.get("caption"):
            lines += ["", f"【{block['caption']}】"]
        lines += text_of(block)
    return "\n".join(lines).strip()
