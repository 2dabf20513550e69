"""What the placeholders inside a sentence stand for."""

import calendar
from collections.abc import Sequence
from typing import NamedTuple

from core.formats import number
from tariffs import contract_rules
from tariffs.disclosures.scopes import Offer
from tariffs.models import Retailer

UNREGISTERED = "（未登録）"
STANDARD_HEAT = "標準熱量"  # of a city gas tariff


class Agent(NamedTuple):
    """The sales agent (販売代理店) of a plan that needs bulk electricity: the building's operator."""

    name: str
    phone: str
    hours: str
    address: str


# Each placeholder, and the field behind it.
OF_RETAILER = {
    "事業者名": "name",
    "代表者": "representative",
    "所在地": "address",
    "電話番号": "phone",
    "受付時間": "hours",
    "緊急連絡先": "emergency_phone",
    "ウェブサイト": "website",
    "販売地域": "service_area",
    "ガス小売事業者登録番号": "gas_registration",
    "小売電気事業者登録番号": "electricity_registration",
}
OF_GAS = {
    "ガスグループ": "group",
    "最低熱量": "least_heat",
    "最高圧力": "highest_pressure",
    "最低圧力": "lowest_pressure",
}
OF_AGENT = {
    "代理店名": "name",
    "代理店の電話番号": "phone",
    "代理店の受付時間": "hours",
    "代理店の所在地": "address",
}

# A document for no building in particular has this in place of an agent.
_IN_THE_CONTRACT = "ご契約の書面に記載します"
_ANY_AGENT = Agent("お住まいの建物の一括受電事業者", _IN_THE_CONTRACT, _IN_THE_CONTRACT, _IN_THE_CONTRACT)


def _months(count: int) -> str:
    return f"{count}か月" if count % 12 else f"{count // 12}年"


def _of_rules() -> dict[str, str]:
    last_month = contract_rules.FISCAL_YEAR_LAST_MONTH
    _weekday, last_day = calendar.monthrange(2001, last_month)  # of a year with no leap day
    return {
        "年度末": f"{last_month}月{last_day}日",
        "契約期間の月数": f"{contract_rules.TERM_MONTHS}か月",
        "更新の期間": _months(contract_rules.TERM_MONTHS),
        "更新の申出期限": _months(contract_rules.OBJECTION_MONTHS),
        "プランを変えられない期間": _months(contract_rules.PLAN_KEPT_MONTHS),
        "入り直せない期間": _months(contract_rules.REAPPLY_AFTER_MONTHS),
        "解約の予告日数": f"{contract_rules.TERMINATION_NOTICE_DAYS}日",
        "変更後に解約できる期間": _months(contract_rules.LEAVING_OVER_CHANGE_MONTHS),
        "保証金の月数": f"{contract_rules.DEPOSIT_MONTHS}か月",
    }


NAMES = (*OF_RETAILER, *OF_AGENT, *OF_GAS, STANDARD_HEAT, *_of_rules())


def values(retailer: Retailer, offers: Sequence[Offer], agent: Agent | None) -> dict[str, str]:
    """By placeholder. Those that nobody has filled in are `UNREGISTERED`."""
    quality = getattr(retailer, "gas_quality", None)
    found = {}
    for source, fields in ((retailer, OF_RETAILER), (agent or _ANY_AGENT, OF_AGENT), (quality, OF_GAS)):
        for name, field in fields.items():
            value = getattr(source, field, "")
            found[name] = value.strip() if isinstance(value, str) else number(value)
    heats = {offer.tariff.calorific_value for offer in offers if offer.tariff and offer.is_city_gas}
    found[STANDARD_HEAT] = "、".join(map(number, sorted(heats)))
    return {name: value or UNREGISTERED for name, value in found.items()} | _of_rules()
