"""The columns of a contracts file that say how to reach a customer, and what they have agreed to."""

from collections.abc import Callable
from datetime import date
from typing import Any

from django.utils.translation import gettext as _

from billing.contracts.consents import Consent
from core.tables import cells
from core.tables.date_cells import day
from core.tables.reader import Column

CONSENT_COLUMNS = {Consent.ELECTRONIC: "electronic_delivery", Consent.ARREARS_SHARING: "arrears_sharing"}

_NOTHING = frozenset(("", "ー", "同上", "同左", "同じ", "不明"))  # folded, so a dash is empty
_MAILING = ("郵送先", "送付先", "請求先", "請求書送付先", "書類送付先", "mailing", "billing")
_FORWARDING = ("転居先", "転送先", "移転先", "引越先", "引越し先", "引っ越し先", "forwarding")

_agrees = cells.choice(
    {
        True: (
            *cells.YES,
            "同意",
            "同意する",
            "同意あり",
            "同意済",
            "同意済み",
            "承諾",
            "希望",
            "希望する",
            "可",
            "済",
        ),
        False: (
            *cells.NO,
            "同意しない",
            "同意なし",
            "未同意",
            "不同意",
            "撤回",
            "希望しない",
            "不可",
            "否",
            "未",
        ),
    }
)


class UnusablePhone(str):
    """What stands in the phone column but cannot be dialled."""


def _phone(cell: str) -> str:
    try:
        return cells.phone(cell)
    except cells.CellError:
        return UnusablePhone("".join(filter(str.isprintable, cell))[:50])


def _consent(cell: str) -> bool | date:
    try:
        return _agrees(cell)
    except cells.CellError:
        if any(character.isdigit() for character in cell):
            return day(cell)
        raise cells.CellError(_("yes（はい）、no（いいえ）、または同意した日を書いてください。")) from None


def _unless_nothing(parse: Callable[[str], Any], *also: str) -> Callable[[str], Any]:
    """Offices fill a cell that has nothing to say with a dash or 同上."""
    words = _NOTHING.union(also)
    return lambda cell: None if cells.fold(cell) in words else parse(cell)


def _address_columns(kind: str, names: tuple[str, ...]) -> list[Column]:
    of_code = [
        name + word for name in names for word in ("郵便番号", "の郵便番号", "〒", " zip", " postal code")
    ]
    of_address = [name + word for name in names for word in ("住所", "の住所", "ご住所", " address")]
    return [
        Column(f"{kind}_postal_code", _unless_nothing(cells.postal_code, "なし"), of_code, required=False),
        Column(f"{kind}_address", _unless_nothing(cells.text(200), "なし"), of_address, required=False),
    ]


def record_columns() -> list[Column]:
    phone = ("電話番号", "電話", "TEL", "連絡先電話番号", "お客様電話番号", "phone number", "telephone")
    contract_date = ("契約日", "契約締結日", "契約成立日", "成約日")
    electronic = (
        "電子交付",
        "電子交付同意",
        "電子交付の同意",
        "電子交付同意日",
        "書面の電子交付",
        "電磁的交付",
    )
    arrears = (
        "未払い情報の提供",
        "未払い情報提供",
        "未払い情報提供同意",
        "未払い情報提供同意日",
        "未払情報提供同意",
    )
    return [
        Column("phone", _unless_nothing(_phone, "なし"), phone, required=False, dispensable=True),
        *_address_columns("mailing", _MAILING),
        *_address_columns("forwarding", _FORWARDING),
        Column("contract_date", _unless_nothing(day), contract_date, required=False),
        Column("electronic_delivery", _unless_nothing(_consent), electronic, required=False),
        Column("arrears_sharing", _unless_nothing(_consent), arrears, required=False),
    ]
