"""Telling whether two spellings of an address are one home. A migration imports this module.

Keys are stored, so a change here needs a migration that makes them again.
"""

import re
from functools import lru_cache

from jaconv import hira2kata
from kanjize import kanji2number

from core.tables.cells import plain

_VARIANTS = str.maketrans("髙﨑嵜濵濱邊邉澤齋齊龍ヱヰ", "高崎崎浜浜辺辺沢斎斉竜エイ")
_KANJI_DIGITS = str.maketrans("〇一二三四五六七八九", "0123456789")

_POSTAL_CODE = re.compile(r"^(〒\s*\d{3}[-ー]?\d{4}|\d{3}[-ー]\d{4})")
_KE = re.compile(r"(?<=[一-龥々])[ヶヵカガ](?=[一-龥])")  # 霞ヶ関, 霞が関
_NO = re.compile(r"(?<=[一-龥々])[之乃](?=[一-龥])")  # 堀之内, 堀の内
_AZA = re.compile(r"大?字")
_KANJI_NUMBER = re.compile(r"[〇一二三四五六七八九十百千]+")
_COUNTER = re.compile(r"(?<=\d)\s*(丁目|丁|番地|番|号室|号|室)")
_NO_BETWEEN_NUMBERS = re.compile(r"(?<=\d)\s*[ノ之]\s*(?=\d)")
_FLOOR = re.compile(r"(?<=\d)f(?![a-z])")
_NUMBER_OR_WORD = re.compile(r"(\d+)|([^\W\d_ー]+)")


def address_key(address: str) -> str:
    """The address as it is matched.

    例町1丁目2番3号, 例町一丁目2番地の3 and 例町１ー２ー３ are all 例町1-2-3. Numbers that stand apart stay
    apart, so 1-23 is not 12-3, and 1-2-3 101号室 is 1-2-3-101. Nothing that is left out, such as a prefecture
    or a building's name, is guessed.
    """
    text = hira2kata(plain(address).casefold()).translate(_VARIANTS)
    text = _POSTAL_CODE.sub("", text)
    text = _AZA.sub(" ", text)
    text = _KE.sub("ケ", text).replace("ヶ", "ケ").replace("ッ", "ツ")
    text = _NO.sub("ノ", text)
    text = _KANJI_NUMBER.sub(lambda match: f" {_in_digits(match[0])} ", text)
    text = _COUNTER.sub(" ", text)
    text = _NO_BETWEEN_NUMBERS.sub(" ", text)
    text = _FLOOR.sub("階", text)
    return _without_punctuation(text)[:300]


@lru_cache(maxsize=1024)
def _in_digits(kanji: str) -> str:
    """Both 一〇一 and 百一 are 101."""
    digit_by_digit = kanji.translate(_KANJI_DIGITS)
    if digit_by_digit.isascii():
        return digit_by_digit
    try:
        return str(kanji2number(kanji))
    except ValueError:  # part of a name, such as 八百八十八千
        return kanji


def _without_punctuation(text: str) -> str:
    """Only a hyphen between two numbers is left."""
    key = ""
    for number, word in _NUMBER_OR_WORD.findall(text):
        if number and key[-1:].isdecimal():
            key += "-"
        key += word or str(int(number))
    return key
