from collections.abc import Iterable
from datetime import date
from typing import Any, NamedTuple

from django.conf import settings
from django.db import models
from django.db.models.functions import Lower

from billing.contracts import spellings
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


class Keyed:
    """Keeps the keys that a row is found by in step with it. Whoever writes in bulk calls `fill_keys`.

    As an abstract model, it would take mypy past its limit of passes over the models.
    """

    KEYS_OF: dict[str, tuple[str, ...]]  # by the field that they are made from

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.fill_keys()
        if fields := kwargs.get("update_fields"):
            kwargs["update_fields"] = {
                *fields,
                *(key for name in fields for key in self.KEYS_OF.get(name, ())),
            }
        super().save(*args, **kwargs)  # type: ignore[misc]

    def fill_keys(self) -> None:
        for name, key in self._keys().items():
            setattr(self, name, key)

    def _keys(self) -> dict[str, str]:
        raise NotImplementedError


class Customer(Keyed, models.Model):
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
    name_spelling = CodeField(max_length=300, editable=False, default="")
    name_backwards = CodeField(max_length=300, editable=False, default="")
    kana_spelling = CodeField(max_length=300, editable=False, default="")
    kana_backwards = CodeField(max_length=300, editable=False, default="")
    phone_key = CodeField(max_length=20, editable=False, default="")

    KEYS_OF = {
        "name": ("name_key", "name_spelling", "name_backwards"),
        "name_kana": ("kana_key", "kana_spelling", "kana_backwards"),
        "phone": ("phone_key",),
    }

    class Meta:
        verbose_name = verbose_name_plural = "お客さま"
        indexes = [
            models.Index(fields=["name_spelling"], name="customer_by_name"),
            models.Index(fields=["name_backwards"], name="customer_by_given_name"),
            models.Index(fields=["kana_spelling"], name="customer_by_kana"),
            models.Index(fields=["kana_backwards"], name="customer_by_given_kana"),
            models.Index(fields=["phone_key"], name="customer_by_phone"),
            models.Index(Lower("email"), name="customer_by_email"),
        ]

    def __str__(self) -> str:
        return f"{self.number} {self.name}"

    def _keys(self) -> dict[str, str]:
        loose = spellings.of_customer(self.name, self.name_kana, self.phone)
        return {"name_key": search_key(self.name), "kana_key": search_key(self.name_kana), **loose}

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


class Premises(Keyed, models.Model):
    """One customer's place of supply (需要場所). Gas and electricity are paired through it.

    Only an upgrade leaves a customer with two of one `address_key`, until staff join them.
    """

    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="premises", verbose_name="お客さま", db_index=False
    )
    postal_code = models.CharField("郵便番号", max_length=8, blank=True)
    address = models.CharField("住所", max_length=200)
    address_key = CodeField(max_length=300, editable=False)
    postal_key = CodeField(max_length=8, editable=False, default="")
    city_key = CodeField(max_length=300, editable=False, default="")
    town_key = CodeField(max_length=300, editable=False, default="")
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

    KEYS_OF = {"address": ("address_key", "city_key", "town_key"), "postal_code": ("postal_key",)}

    class Meta:
        verbose_name = verbose_name_plural = "ご使用場所"
        indexes = [
            models.Index(fields=["customer"], name="premises_by_customer"),
            models.Index(fields=["address_key"], name="premises_by_address"),
            models.Index(fields=["postal_key"], name="premises_by_postal_code"),
            models.Index(fields=["city_key"], name="premises_by_city"),
            models.Index(fields=["town_key"], name="premises_by_town"),
            models.Index(
                fields=["joined_to"], condition=models.Q(joined_to__isnull=False), name="premises_joined"
            ),
        ]

    def __str__(self) -> str:
        return self.address

    def _keys(self) -> dict[str, str]:
        return {
            "address_key": address_key(self.address),
            **spellings.of_premises(self.postal_code, self.address),
        }

    @property
    def home(self) -> "Premises":
        """Where the contracts of this address are."""
        return self.joined_to or self


def closest_spelling(alike: Iterable[Premises], address: str) -> Premises | None:
    """Among a customer's premises of one key, the one that is spelled that way, or else the first."""
    return min(alike, key=lambda each: search_key(each.address) != search_key(address), default=None)
