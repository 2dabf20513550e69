"""What to explain before a contract: 電気事業法施行規則 3条の12 第1項, ガス事業法施行規則 13条1項."""

from typing import NamedTuple

from tariffs.disclosures import scopes
from tariffs.disclosures.scopes import Offer
from tariffs.models import Fuel

ALWAYS = ""
IF_ANY = None  # only the retailer knows whether there is anything to tell


class Item(NamedTuple):
    key: str  # sections store it
    electricity: int | None  # its number (号) in each rule
    gas: int | None
    name: str
    required_for: str | None = ALWAYS  # a scope

    def __str__(self) -> str:
        numbers = (("電気", self.electricity), ("ガス", self.gas))
        return f"{self.name}（{'・'.join(f'{fuel}{number}号' for fuel, number in numbers if number)}）"

    def concerns(self, offer: Offer) -> bool:
        return (self.gas if offer.plan.fuel == Fuel.GAS else self.electricity) is not None

    def is_required(self, offer: Offer) -> bool:
        if self.required_for is None or not self.concerns(offer):
            return False
        return bool(scopes.within(self.required_for, [offer]))


ITEMS = (
    Item("retailer", 1, 1, "小売事業者の名称と登録番号"),
    Item("agent", 2, 2, "代理店が扱うことと、その名称", "販売代理店"),
    Item("contact", 3, 3, "小売事業者の連絡先と受付時間"),
    Item("agent_contact", 4, 4, "代理店の連絡先と受付時間", "販売代理店"),
    Item("applying", 5, 5, "申込みの方法と扱い"),
    Item("start", 6, 6, "供給を始める予定の日"),
    Item("price", 7, 7, "料金とその計算方法"),
    Item("variation", 8, None, "料金の変動、その計算方法、上限の有無", "価格の調整"),
    Item("works", 9, 8, "工事や設備の費用の負担"),
    # The rules say "if any". Any contract can be asked for a deposit.
    Item("other_costs", 10, 9, "そのほかの負担"),
    Item("reductions", 11, 10, "期間を限った割引や免除", IF_ANY),
    Item("size", 12, None, "契約電流・契約容量・契約電力とその決め方", "アンペア契約、kVA契約、kW契約"),
    Item("voltage", 13, None, "電圧と周波数"),
    Item("metering", 14, 11, "使用量の測り方と料金の調定"),
    Item("paying", 15, 12, "支払方法"),
    # LP gas is outside the gas act, and a plan does not say whether it is that or community gas.
    Item("heat", None, 13, "最低熱量と標準熱量", "都市ガス"),
    Item("pressure", None, 14, "ガス栓の出口の最高圧力と最低圧力", "都市ガス"),
    Item("gas_group", None, 15, "ガスグループ", "都市ガス"),
    # A gas retailer may own its pipes, and then there are no such terms.
    Item("network", 16, 16, "託送供給約款によるお客さまの責任", "電気"),
    Item("term", 17, 17, "契約期間"),
    Item("renewal", 18, 18, "契約の更新"),
    Item("leaving", 19, 19, "変更・解約の窓口と方法"),
    # The rules say "if any". Every plan limits changes in its first year or its term.
    Item("leaving_limits", 20, 20, "変更・解約の時期の制限"),
    Item("leaving_costs", 21, 21, "変更・解約に伴う違約金などの負担", "2年契約割引"),
    Item("leaving_other", 22, 22, "変更・解約のそのほかの条件", IF_ANY),
    Item("termination", 23, 23, "小売事業者からの変更・解約"),
    Item("feature", 24, None, "電源などの特長とその根拠", IF_ANY),
    Item("restriction", None, 24, "災害時などの供給の制限・中止"),
    Item("safety", None, 25, "保安上の責任"),
    Item("use_limits", 25, 26, "使い方や機器の制限", IF_ANY),
    Item("other", 26, 27, "そのほかの重要な供給条件", IF_ANY),
)
CHOICES = [(item.key, str(item)) for item in ITEMS]
