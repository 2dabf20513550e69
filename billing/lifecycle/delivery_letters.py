"""A delivery on paper."""

from collections.abc import Sequence
from datetime import date

from django.conf import settings
from django.urls import reverse

from billing.lifecycle.models import Delivery
from billing.statements.display.printing import contract_letterhead
from core import blocks
from core.blocks import Block
from core.language import in_japanese
from tariffs.disclosures import drawing


def letters(keys: Sequence[str], day: date) -> list[list[Block]]:
    posted = Delivery.objects.for_post(keys).select_related("copy").order_by("pk")
    return [delivery_blocks(each, day) for each in posted]


@in_japanese()
def delivery_blocks(delivery: Delivery, day: date) -> list[Block]:
    title, contract = str(delivery), delivery.contract
    found = [
        contract_letterhead(title, contract, day) if contract else blocks.heading(title, 1),
        *delivery.content,
        blocks.facts(delivery.details),
    ]
    if delivery.copy and delivery.needs_reading:
        found += drawing.read(delivery.copy).blocks
    elif delivery.copy:
        address = settings.SITE_URL + reverse("disclosure_copy", args=[delivery.copy_id])
        found.append(blocks.note(f"重要事項の全文は、こちらでご覧いただけます。{address}"))
    return found
