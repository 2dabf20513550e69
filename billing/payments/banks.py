"""Banks, branches and the few characters that bank files allow."""

import re
import unicodedata
from typing import Any, NamedTuple

import jaconv
from django.utils.translation import gettext as _

from core.tables import cells
from core.tables.cells import CellError

_SIMPLER = str.maketrans("ァィゥェォッャュョヮヵヶヲヰヱー・", "アイウエオツヤユヨワカケオイエ-.")
_FORBIDDEN = re.compile(r"[^0-9A-Z ()\-.ｱ-ﾟ]")
# Banks shorten a company's form to one letter, bracketed on the side of the name.
_COMPANY_FORMS = {
    "カ": r"株式会社|\(株\)|カブシキ[ガカ]イシヤ",
    "ユ": r"有限会社|\(有\)|ユウゲン[ガカ]イシヤ",
    "ド": r"合同会社|ゴウドウ[ガカ]イシヤ",
}


class Branch(NamedTuple):
    name: str  # of the bank and the branch
    bank_kana: str
    branch_kana: str


def _narrow(name: str) -> str:
    text = jaconv.hira2kata(cells.plain(name).replace(" \u3099", "\u3099").replace(" \u309a", "\u309a"))
    text = unicodedata.normalize("NFC", text).upper().translate(_SIMPLER)
    for letter, form in _COMPANY_FORMS.items():
        text = re.sub(rf"^({form}) *", f"{letter})", text)
        text = re.sub(rf" *({form})$", f"({letter}", text)
        text = re.sub(rf" *({form}) *", f"({letter})", text)
    return " ".join(jaconv.z2h(text, kana=True).split())


def bank_kana(name: str) -> str:
    """The name in half-width capitals and kana, each character of which is one byte."""
    text = _narrow(name)
    if (forbidden := _FORBIDDEN.search(text)) or not text:
        cause = _("口座名義に「%(character)s」は使えません。通帳のとおりに、カナか英数字で入力してください。")
        raise CellError(cause % {"character": forbidden[0] if forbidden else ""})
    return text


def _banks() -> Any:
    from zengin_code import Bank  # it reads every branch in Japan, which takes a moment

    return Bank.all


def exists(bank_code: str) -> bool:
    return bank_code in _banks()


def branch(bank_code: str, branch_code: str) -> Branch:
    if (bank := _banks().get(bank_code)) is None:
        raise CellError(_("この金融機関コードはありません。"))
    if (office := bank.branches.get(branch_code)) is None:
        raise CellError(_("%(bank)s に、この支店コードはありません。") % {"bank": bank.name})
    bank_name, branch_name = (_FORBIDDEN.sub("", _narrow(each.kana))[:15] for each in (bank, office))
    return Branch(f"{bank.name} {office.name}", bank_name, branch_name)


def padded(width: int) -> Any:
    """A parser for a code of fixed width, whose leading zeros a spreadsheet may have dropped."""

    def parse(cell: str) -> str:
        if len(value := cells.digits(cell)) > width:
            raise CellError(_("%(width)s 桁までの数字にしてください。") % {"width": width})
        return value.zfill(width)

    return parse


def masked(account_number: str) -> str:
    return f"****{account_number[-3:]}"
