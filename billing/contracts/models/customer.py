from collections.abc import Iterable
from datetime import date
from typing import Any, NamedTuple

from django.conf import settings
from django.db import models

from billing.contracts.addresses import address_key
from core.db.fields import CodeField, validate_code
from core.tables.cells import plain

_TO_KATAKANA = {code: code + 0x60 for code in range(ord("ぁ"), ord("ゖ") + 1)}


def search_key(text: str) -> str:
    """Text as it is matched: no widths, spaces or case, and hiragana as katakana."""
    return "".join(plain(text).split()).casefold().translate(_TO_KATAKANA)[:300]


class PostalAddress(NamedTuple):
    postal_code: str
    address: str
    is_vacated: bool = False  # the customer may have left it, and no other is known

    def __str__(self) -> str:
        return f"〒{self.postal_code} {self.address}" if self.postal_code else self.address


class Customer(models.Model):
    number = CodeField("お客さま番号", max_length=30, unique=True, validators=[validate_code])
    name = models.CharField("氏名・名称", max_length=100)
    name_kana = models.CharField("フリガナ", max_length=100, blank=True)
    email = models.EmailField("お知らせを送るメールアドレス", blank=True)
    language = models.CharField("お知らせの言語", max_length=5, choices=settings.LANGUAGES, default="ja")
    phone = models.CharField("電話番号", max_length=20, blank=True)
    mailing_postal_code = models.CharField("郵送先の郵便番号", max_length=8, blank=True)
    mailing_address = models.CharField(
        "郵送先の住所", max_length=200, blank=True, help_text="空欄なら、ご使用場所に送ります。"
    )
    electronic_since = models.DateField("書面の電子交付に同意した日", null=True, blank=True)
    arrears_sharing_since = models.DateField("未払い情報の提供に同意した日", null=True, blank=True)
    # The last day on which the customer or a clerk set each of these fields. No older file undoes that.
    decided_dates = models.JSONField(null=True, editable=False)
    name_key = CodeField(max_length=300, editable=False, db_index=True)
    kana_key = CodeField(max_length=300, editable=False, db_index=True)

    class Meta:
        verbose_name = verbose_name_plural = "お客さま"

    def __str__(self) -> str:
        return f"{self.number} {self.name}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.fill_keys()
        super().save(*args, **kwargs)

    def fill_keys(self) -> None:
        self.name_key, self.kana_key = search_key(self.name), search_key(self.name_kana)

    def decided_date(self, field: str) -> date | None:
        text = (self.decided_dates or {}).get(field)
        return date.fromisoformat(text) if text else None

    def note_decision(self, field: str, day: date) -> None:
        self.decided_dates = {**(self.decided_dates or {}), field: day.isoformat()}

    @property
    def mailing(self) -> PostalAddress:
        return PostalAddress(self.mailing_postal_code, self.mailing_address)

    @property
    def takes_documents_by_mail(self) -> bool:
        """Statutory documents go on paper unless the customer has agreed otherwise."""
        return bool(self.email and self.electronic_since)


class Premises(models.Model):
    """One customer's place of supply (需要場所). Gas and electricity are paired through it.

    Only an upgrade leaves a customer with two of one `address_key`, until staff join them.
    """

    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="premises", verbose_name="お客さま", db_index=False
    )
    postal_code = models.CharField("郵便番号", max_length=8, blank=True)
    address = models.CharField("住所", max_length=200)
    address_key = CodeField(max_length=300, editable=False)
    # Once joined to another, it has no contracts and is only a further spelling of that home.
    joined_to = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        editable=False,
        related_name="spellings",
        verbose_name="統合先",
        db_index=False,
    )

    class Meta:
        verbose_name = verbose_name_plural = "ご使用場所"
        indexes = [
            models.Index(fields=["customer"], name="premises_by_customer"),
            models.Index(fields=["address_key"], name="premises_by_address"),
            models.Index(
                fields=["joined_to"], condition=models.Q(joined_to__isnull=False), name="premises_joined"
            ),
        ]

    def __str__(self) -> str:
        return self.address

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.fill_keys()
        super().save(*args, **kwargs)

    def fill_keys(self) -> None:
        self.address_key = address_key(self.address)

    @property
    def home(self) -> "Premises":
        """Where the contracts of this address are."""
        return self.joined_to or self


def closest_spelling(alike: Iterable[Premises], address: str) -> Premises | None:
    """Among a customer's premises of one key, the one that is spelled that way, or else the first."""
    return min(alike, key=lambda each: search_key(each.address) != search_key(address), default=None)
