"""Telling an applicant that their application has arrived, with the document if they do not have it yet.

The mail and the letter are both named by the key of the application's delivery, which they date.
"""

from collections.abc import Sequence
from datetime import date

from django.utils.translation import override
from msgspec import convert

from billing.lifecycle.models import Application
from billing.statements.display.printing import letterhead
from billing.statements.document import Addressee, Issuer
from core import blocks, outbox, paper
from core.blocks import Block
from core.language import in_japanese
from core.models import OutboxMessage
from tariffs.disclosures import drawing

LETTER = "application"


def tell(application: Application) -> None:
    delivery = application.consent
    if application.needs_document_posted:
        paper.queue_once(LETTER, [delivery.key])
    with override(application.language):
        context = {
            "name": application.name,
            "plan": application.plan.title,
            "digest": delivery.copy_id,
            "posted": application.needs_document_posted,
        }
    notice = outbox.Notice(f"delivery:{delivery.key}", application.mailbox, application.language, context)
    outbox.queue("application", [notice])


def address(message: OutboxMessage) -> str:
    return Application.objects.get(consent__key=message.event).mailbox


@in_japanese()
def letters(keys: Sequence[str], day: date) -> list[list[Block]]:
    found = Application.objects.filter(consent__key__in=keys).select_related(
        "consent__copy", "plan__retailer"
    )
    return [_letter(application) for application in found.order_by("pk")]


def _letter(application: Application) -> list[Block]:
    place = application.postal_address
    addressee = Addressee(application.name, "", "", place.address, place.postal_code)
    issuer = convert(application.plan.retailer, Issuer, from_attributes=True)
    delivery = application.consent
    content = [
        letterhead("お申込みの受付のお知らせ", addressee, issuer),
        blocks.paragraph("次のお申込みを受け付けました。お受けできるかどうかは、別にお知らせします。"),
        blocks.facts(delivery.details),
    ]
    if delivery.copy and not application.had_paper_in_hand:
        content += drawing.read(delivery.copy).blocks
    return content
