"""The retailer's name, logo, colour, contacts and policy links, cached because every page shows them."""

import hashlib
import io
from contextlib import suppress
from typing import IO, Any, NamedTuple

from django.conf import settings
from django.core.cache import cache
from django.db import transaction
from django.utils.translation import get_language
from PIL import Image

from core import audit
from core.errors import RefusalError
from core.models import Brand, PolicyPage

LOGO_KILOBYTES, LOGO_PIXELS = 500, 2000
_LOGO_FORMATS = ("PNG", "JPEG", "WEBP")
_KEY, _KEPT_SECONDS = "branding", 300
_SHOWN = ("name", "name_en", "colour", "phone", "hours", "hours_en", "email", "logo_digest")


class Branding(NamedTuple):
    """In the active language."""

    name: str
    colour: str
    phone: str
    hours: str
    email: str
    logo_digest: str
    policies: list[tuple[str, str]]  # each page's code and title

    @property
    def contacts(self) -> list[str]:
        phone = f"{self.phone} ({self.hours})" if self.phone and self.hours else self.phone
        return [line for line in (phone, self.email) if line]


def in_language(japanese: str, english: str) -> str:
    return english if english and get_language() == "en" else japanese


def current() -> Branding:
    stored = cache.get(_KEY) or _load()
    return Branding(
        name=in_language(stored["name"], stored["name_en"]) or settings.SITE_NAME,
        colour=stored["colour"],
        phone=stored["phone"],
        hours=in_language(stored["hours"], stored["hours_en"]),
        email=stored["email"],
        logo_digest=stored["logo_digest"],
        policies=[(code, in_language(*titles)) for code, *titles in stored["policies"]],
    )


def _load() -> dict[str, Any]:
    stored: dict[str, Any] = dict(Brand.objects.values(*_SHOWN).first() or dict.fromkeys(_SHOWN, ""))
    public = PolicyPage.objects.filter(is_public=True)
    stored["policies"] = list(public.values_list("code", "title", "title_en"))
    with suppress(OSError):  # a full disk must not stop every page
        cache.set(_KEY, stored, _KEPT_SECONDS)
    return stored


def forget() -> None:
    """Again on commit, since another request may have cached the old values meanwhile."""
    cache.delete(_KEY)
    transaction.on_commit(lambda: cache.delete(_KEY), robust=True)


@transaction.atomic
def change(
    *, logo_file: IO[bytes] | None = None, remove_logo: bool = False, actor: audit.Actor, **fields: str
) -> None:
    brand, _created = Brand.objects.select_for_update().get_or_create(pk=1)
    before = audit.snapshot(brand)
    for name, value in fields.items():
        setattr(brand, name, value)
    if logo_file:
        content = logo_file.read(LOGO_KILOBYTES * 1024 + 1)
        brand.logo, brand.logo_type = content, _image_type(content)
        brand.logo_digest = hashlib.sha256(content).hexdigest()[:16]
    elif remove_logo:
        brand.logo, brand.logo_type, brand.logo_digest = b"", "", ""
    if changes := audit.differences(before, audit.snapshot(brand)):
        brand.save()
        audit.record(actor, audit.CHANGED, brand, changes)
        forget()


def _image_type(content: bytes) -> str:
    """By decoding it: a file's name and declared type say nothing."""
    if len(content) > LOGO_KILOBYTES * 1024:
        raise RefusalError(f"ロゴは {LOGO_KILOBYTES} KB までです。")
    too_large = RefusalError(f"ロゴは、縦横とも {LOGO_PIXELS:,} ピクセルまでです。")
    try:
        with Image.open(io.BytesIO(content), formats=_LOGO_FORMATS) as image:
            if max(image.size) > LOGO_PIXELS:
                raise too_large
            image.load()
            return "image/jpeg" if image.format == "MPO" else Image.MIME[str(image.format)]
    except Image.DecompressionBombError:
        raise too_large from None
    except (OSError, SyntaxError, ValueError):
        raise RefusalError("ロゴを画像として読めません。PNG、JPEG、WebP のどれかにしてください。") from None
