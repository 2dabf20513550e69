"""Parsers for text, codes and numbers as Japanese offices type them. None of them guesses."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from typing import TypeVar

from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.utils.translation import gettext as _

from core.db.fields import CODE_PATTERN

T = TypeVar("T")

_LOOKALIKES = str.maketrans("‐‑‒–—―−", "-------", "\u200b\u200e\u200f\ufeff")
_SCIENTIFIC = re.compile(r"\d(\.\d+E[+-]?|E[+-])\d+", re.IGNORECASE)
_AS_TEXT = re.compile(r"""'(.*)|="(.*)\"""")
_CODE = re.compile(CODE_PATTERN)
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ufffd]")
_COMBINING = re.compile(r"[A-Za-zぁ-ヿ][\u0300-\u036f\u3099\u309a]+")
_NUMBER = re.compile(
    r"([¥\\](?=-))?(?P<sign>[-+▲△])? ?[¥\\]? ?(?P<digits>([1-9]\d{0,2}([, ]\d{3})+|\d+)(\.\d*)?|\.\d+)"
    r" *(円(/(t|トン|kl))?|m3|立方メートル|kwh)?",
    re.IGNORECASE | re.ASCII,
)


class CellError(ValueError):
    """A cell cannot be read. The message is the cause."""


class UnknownNameError(CellError):
    """The cell is none of the names that its column takes."""

    def __init__(self, cause: str, accepted: str) -> None:
        super().__init__(cause)
        self.accepted = accepted  # each by its first name and its Japanese one


def plain(cell: str) -> str:
    """The cell with full-width characters and look-alike dashes made plain."""
    return cell if cell.isascii() else unicodedata.normalize("NFKC", cell).translate(_LOOKALIKES).strip()


def unmarked(cell: str) -> str:
    """The plain cell, without the marks that keep it text in a spreadsheet."""
    value = plain(cell)
    marked = _AS_TEXT.fullmatch(value)
    return (marked and (marked[1] or marked[2] or "").strip()) or value


def fold(cell: str) -> str:
    """A name reduced to what tells it apart: no case, width, spaces or punctuation."""
    return re.sub(r"[\s\0_.・*※:?#()\[\]【】〔〕「」-]", "", plain(cell)).casefold()


def text(limit: int) -> Callable[[str], str]:
    """Text kept as typed, since normalising would alter the kanji of some names."""

    def parse(cell: str) -> str:
        if _CONTROL.search(cell):
            raise CellError(_("制御文字か、文字化けした文字が含まれています。"))
        if len(cell) > limit:
            raise CellError(_("%(limit)s 文字以内にしてください。") % {"limit": limit})
        # macOS writes ガ as two characters, which look the same and compare differently.
        cell = _COMBINING.sub(lambda match: unicodedata.normalize("NFC", match[0]), cell)
        return re.sub(r"\s*[\r\n\t]\s*|\xa0", " ", cell)

    return parse


def identifier(cell: str, limit: int = 30) -> str:
    """A number that names something."""
    # With Japanese input on, the hyphen key types ー.
    value = re.sub(r"(?<=[0-9A-Za-z])ー", "-", text(limit)(unmarked(cell)))
    _refuse_scientific(value)
    return value


def code(cell: str) -> str:
    if not _CODE.fullmatch(value := identifier(cell)):
        raise CellError(_("使える文字は英数字と「-」「_」「.」です。"))
    return value


def digits(cell: str) -> str:
    """A long number that may be written in groups."""
    _refuse_scientific(unmarked(cell))
    value = identifier(re.sub(r"[ ー-]", "", unmarked(cell)) or cell)
    if not (value.isascii() and value.isdigit()):
        raise CellError(_("数字で書いてください。"))
    return value


def _refuse_scientific(value: str) -> None:
    if _SCIENTIFIC.fullmatch(value):
        raise CellError(
            _(
                "指数表記（scientific notation）になり、桁が失われています。列を文字列にして入力し直してください。"
            )
        )


def decimal(low: int | Decimal, high: int, places: int) -> Callable[[str], Decimal]:
    def parse(cell: str) -> Decimal:
        value = unmarked(cell)
        if value.startswith("(") and value.endswith(")"):  # the accounting format's minus
            value = f"-{value[1:-1]}"
        if not (match := _NUMBER.fullmatch(value)):
            _refuse_scientific(value)
            raise CellError(_("数値として読めません。"))
        number = Decimal(match["digits"].replace(",", "").replace(" ", ""))
        if match["sign"] not in (None, "+"):
            number = -number
        if number < 0 <= low:
            raise CellError(_("負の値は使えません。"))
        if not low <= number <= high:
            raise CellError(
                _("%(low)s から %(high)s の範囲にしてください。") % {"low": low, "high": f"{high:,}"}
            )
        if number != round(number, places):
            cause = (
                _("小数は %(places)s 桁までです。") % {"places": places}
                if places
                else _("整数にしてください。")
            )
            raise CellError(cause)
        return number

    return parse


def integer(low: int, high: int, suffix: str = "") -> Callable[[str], int]:
    parse = decimal(low, high, 0)
    return lambda cell: int(parse(cell.removesuffix(suffix)))


def choice(options: Mapping[T, Iterable[str]]) -> Callable[[str], T]:
    """One of `options`, by any of its names. The first name of each is the one suggested."""
    by_name: dict[str, set[T]] = {}
    for value, names in options.items():
        for name in names:
            by_name.setdefault(fold(name), set()).add(value)
    listed = ", ".join(next(iter(names)) for names in options.values())
    accepted = ", ".join(map(_with_japanese, options.values()))

    def parse(cell: str) -> T:
        if (name := fold(cell)) not in by_name:
            raise UnknownNameError(
                _("次のいずれかにしてください: %(options)s") % {"options": listed}, accepted
            )
        if len(by_name[name]) > 1:
            alike = ", ".join(next(iter(options[value])) for value in options if value in by_name[name])
            raise CellError(
                _("同じ名前のものが複数あります。次のいずれかにしてください: %(options)s")
                % {"options": alike}
            )
        return next(iter(by_name[name]))

    return parse


def _with_japanese(names: Iterable[str]) -> str:
    first, *others = names
    japanese = next((name for name in others if not name.isascii()), "")
    return f"{japanese}（{first}）" if japanese and first.isascii() else first


YES = ("yes", "y", "true", "1", "はい", "あり", "有", "有り", "○", "〇", "◯", "する", "要")
NO = ("no", "n", "false", "0", "いいえ", "なし", "無", "無し", "×", "✕", "しない", "不要")
boolean = choice({True: YES, False: NO})


class UnusableEmail(str):
    """What was meant for an address but cannot be mailed, like the `taro..y@` that carriers once issued."""


def email(cell: str) -> str:
    """A cell with no @ is refused, as it is more likely to have slipped from another column."""
    value = text(254)(plain(cell))
    if "@" not in value:
        raise CellError(_("メールアドレスの形になっていません。"))
    try:
        validate_email(value)
    except ValidationError:
        return UnusableEmail(value)
    return value


def postal_code(cell: str) -> str:
    if not (match := re.fullmatch(r"〒?\s*(\d{3})[ ー-]?(\d{4})", unmarked(cell), re.ASCII)):
        raise CellError(_("郵便番号は 7 桁です。先頭の 0 が消えていないか確認してください。"))
    return f"{match[1]}-{match[2]}"


_ELEVEN_DIGITS = r"0[26-9]0\d{8}|050\d{8}"  # mobile, IP and 0800 numbers
_TEN_DIGITS = r"0[1-9][1-9]\d{7}"


def phone(cell: str) -> str:
    """A Japanese number. Each begins with 0, so the 0 that a spreadsheet drops can be put back."""
    value = unmarked(cell).removesuffix(".0")
    _refuse_scientific(value)
    value = re.sub(r"^\+81[ ー-]*(\(0\)|0)?[ ー-]*", "0", value)
    groups = re.split(r"[ ().ー-]+", value.strip("() "))
    if len(groups) == 1 and not value.startswith("0"):
        groups = [f"0{groups[0]}"]
    number = "".join(groups)
    if re.fullmatch(_ELEVEN_DIGITS, number, re.ASCII):
        first = 4 if number.startswith("0800") else 3
        return f"{number[:first]}-{number[first:7]}-{number[7:]}"
    if re.fullmatch(_TEN_DIGITS, number, re.ASCII):
        return "-".join(groups)  # area codes vary in length, so the grouping stays as typed
    raise CellError(_("電話番号は、市外局番から 10 桁か 11 桁で書いてください。"))
