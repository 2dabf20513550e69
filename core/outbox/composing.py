"""Writing a message. The first line of its template, `mail/<name>.txt`, is the subject."""

import hashlib
from datetime import datetime
from urllib.parse import urlsplit

from django.conf import settings
from django.core import mail
from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.template.loader import render_to_string
from django.utils import timezone, translation
from django.utils.encoding import punycode

from core import branding, clock
from core.models import OutboxMessage
from core.outbox.kind import Context, kind_of


def has_expired(message: OutboxMessage) -> bool:
    if not message.has_secret:
        return False
    if given := message.context.get("expires_at"):
        return datetime.fromisoformat(given) <= timezone.now()
    return message.queued_at + kind_of(message.template).secret_life <= timezone.now()


def bring_up_to_date(message: OutboxMessage) -> bool:
    """Give it today's address and figures, unsaved. Returns whether it still holds."""
    kind = kind_of(message.template)
    context = kind.refresh(message, clock.today())
    if context is not None:
        message.context, message.recipient = context, kind.address(message)
    return context is not None


def is_sendable(address: str) -> bool:
    """Django would encode a local part that is not ASCII as if it were a name, which reaches nobody."""
    local_part, _, domain = address.rpartition("@")
    try:
        validate_email(address)
        punycode(domain)
    except (ValidationError, UnicodeError):
        return False
    return local_part.isascii()


def compose(message: OutboxMessage) -> mail.EmailMessage:
    subject, body = _write(message, message.context)
    # A repeat after a crash carries the same id, so that mail programs can drop it. One by staff does not.
    name = f"{message.key}#{message.resends}" if message.resends else message.key
    digest = hashlib.sha256(name.encode()).hexdigest()[:32]
    headers = {"Message-ID": f"<{digest}@{urlsplit(settings.SITE_URL).hostname}>"}
    return mail.EmailMessage(subject, body, to=[message.recipient], headers=headers)


def text_for_staff(message: OutboxMessage) -> tuple[str, str]:
    return _write(message, message.context_without_secret("（リンクやコードを含む部分は表示しません）"))


def _write(message: OutboxMessage, context: Context) -> tuple[str, str]:
    with translation.override(message.language):
        brand = branding.current()
        context = {**context, "site_url": settings.SITE_URL, "site_name": brand.name}
        subject, _, body = render_to_string(f"mail/{message.template}.txt", context).strip().partition("\n")
    return " ".join(subject.splitlines()), "\n".join([body.strip(), *brand.contacts, ""])
