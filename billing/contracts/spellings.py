"""Loose keys, by which staff find a customer however a caller spells things. A migration imports this module.

They join names that may be two people's, so they never decide who someone is. They are stored, so a change
here, or in the two dictionaries of kanji, needs a migration that makes them again.
"""

import re
from functools import cache

import joyokanji
from ja_itaiji import Itaiji
from jaconv import hira2kata

from billing.contracts.addresses import address_key
from core.tables.cells import plain

_LENGTH = 300

_LAST_OF_JIS_LEVEL_1 = "腕".encode("cp932")
# The dictionaries leave these pairs apart, but nobody can tell them apart on the phone.
_TAKEN_AS_ONE = str.maketrans("斎嶋冨峯舘埜薗凜", "斉島富峰館野園凛")
_KANA = str.maketrans("ァィゥェォッャュョヮヵヶヂヅヰヱヲヴ", "アイウエオツヤユヨワカケジズイエオブ")
_LONG_VOWEL = re.compile(
    "(?<=[オコソトノホモヨロゴゾドボポ])[ウオ]+"
    "|(?<=[ウクスツヌフムユルグズブプ])ウ+"
    "|(?<=[エケセテネヘメレゲゼデベペ])[イエ]+"
    "|(?<=[イキシチニヒミリギジビピ])イ+"
    "|(?<=[アカサタナハマヤラワガザダバパ])ア+"
)
_MARKS = re.compile(r"[\W_ー]+")  # with the selectors that pick a kanji's shape
_LEGAL_FORM = re.compile(
    r"(株式|有限|合同|合資|合名)会社|((一般|公益|医療法人)?(社団|財団)|医療|学校|宗教|社会福祉|特定非営利活動|npo)法人"
    r"|(カブシキ|ユウゲン|ゴウドウ)[カガ]イシ[ャヤ]|\([株有同資名医財社学福宗カユド]\)|^[カユド]\)|\([カユド]$"
)
_POSTAL_CODE_AND_PREFECTURE = re.compile(
    r"^(〒?\s*\d{3}[-ー]?\d{4})?\s*(東京都|北海道|京都府|大阪府|[^市区町村郡]{2,3}?県)?\s*"
)
_MUNICIPALITY = re.compile(r"^([^市]+?郡[^市]+?[町村]|[^区]+?市市?(\D{1,4}?区)?|\D+?区)")
_COUNTRY_CODE = re.compile(r"^\+\s*81\D*0?")


def name_spelling(name: str) -> str:
    """髙﨑 is 高崎, ｻﾄｳ ｼﾞﾕﾝ is さとー じゅん, and 株式会社見本 is 見本."""
    text = _LEGAL_FORM.sub("", hira2kata(plain(name).casefold()))
    letters = _LONG_VOWEL.sub("", _MARKS.sub("", text).translate(_KANA))
    return "".join(map(_usual_form, letters))[:_LENGTH]


def given_name_spellings(name: str) -> list[str]:
    """In イシイ イチロウ, the given name loses its first vowel, which seems to lengthen the one before."""
    key = name_spelling(name)
    return [key, key[1:]] if len(key) > 2 and key[0] in "アイウエオ" else [key]


@cache
def _usual_form(letter: str) -> str:
    """Only a rare kanji gives way, since the dictionary also joins common ones, such as 熊 and 能."""
    usual = joyokanji.convert(letter, variants=True)
    if not _is_common(usual):
        family = [joyokanji.convert(each) for each in Itaiji.get_family(usual)]
        common = [each for each in family if _is_common(each)]
        # Of 崎, 埼 and 碕, JIS lists the everyday form first.
        usual = min(common, key=lambda each: each.encode("cp932"), default=usual)
    return usual.translate(_TAKEN_AS_ONE)


def _is_common(letter: str) -> bool:
    return b"" < letter.encode("cp932", "ignore") <= _LAST_OF_JIS_LEVEL_1


def digits(text: str) -> str:
    return re.sub("[^0-9]", "", plain(text))


def phone_key(phone: str) -> str:
    return digits(_COUNTRY_CODE.sub("0", plain(phone)))[:20]


def city_key(address: str) -> str:
    """The address from its city on."""
    return address_key(_from_city(address))


def town_key(address: str) -> str:
    """The address from its town (町名) on."""
    return address_key(_MUNICIPALITY.sub("", _from_city(address)))


def _from_city(address: str) -> str:
    return _POSTAL_CODE_AND_PREFECTURE.sub("", plain(address))


def of_customer(name: str, name_kana: str, phone: str) -> dict[str, str]:
    """By field. Written backwards, a name starts with its given name, so an index can find that too."""
    written, spoken = name_spelling(name), name_spelling(name_kana)
    return {
        "name_spelling": written,
        "name_backwards": written[::-1],
        "kana_spelling": spoken,
        "kana_backwards": spoken[::-1],
        "phone_key": phone_key(phone),
    }


def of_premises(postal_code: str, address: str) -> dict[str, str]:
    return {
        "postal_key": digits(postal_code)[:8],
        "city_key": city_key(address),
        "town_key": town_key(address),
    }
