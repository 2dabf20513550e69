"""The demo's made-up customers. Months are counted back from the present one."""

from dataclasses import dataclass, field
from typing import Any

MONTHS = 24


@dataclass(frozen=True)
class Deal:
    plan: str
    usual: int  # usage in an average month
    size: str = ""
    columns: dict[str, Any] = field(default_factory=dict)  # more columns of the contracts file
    heats_at_night: bool = False  # its water, with electricity


@dataclass(frozen=True)
class Household:
    login: str
    name: str
    kana: str
    about: str
    deals: tuple[Deal, ...]
    reading_day: int
    moved_in: int | None = None
    moved_out: int | None = None
    misread: bool = False  # the latest reading is below the one before
    pays_late: bool = False
    address: str = ""


_BULK = {"payment_method": "bulk", "bulk_operator": "見本マンション電力"}
_SMART = {"smart_meter": "yes"}
_CARD = {"payment_method": "card"}
_DEBIT = {"payment_method": "debit"}
_SLIP = {"payment_method": "slip"}

HOUSEHOLDS = (
    Household("family", "見本 花子", "ミホン ハナコ", "ガスと電気のセット、2年契約割引、スマートメーター",
              (Deal("kyuden-gas", 28, "", _DEBIT), Deal("smart-family", 330, "40A", {**_DEBIT, **_SMART, "two_year": True})), 8),
    Household("mansion", "見本﨑 𠮷男", "ミホンザキ ヨシオ", "マンションのガス、おまとめ払い",
              (Deal("kyuden-gas-m", 17, "", _BULK),), 5),
    Household("jal", "髙見本 一郎", "タカミホン イチロウ", "ガスと JALでんきB、振込用紙",
              (Deal("kyuden-gas", 36, "", _SLIP), Deal("jal-b", 420, "60A", _SLIP)), 11),
    Household("shop", "例題ベーカリー", "レイダイベーカリー", "店舗のガスとスマートビジネスプラン",
              (Deal("kyuden-gas", 160, "", _DEBIT), Deal("smart-business", 1400, "14kVA", _DEBIT)), 3),
    Household("clinic", "例題クリニック", "レイダイクリニック", "ガスと JALでんきC",
              (Deal("kyuden-gas", 55, "", _CARD), Deal("jal-c", 900, "8kVA", _CARD)), 14),
    Household("solo", "試作 次郎", "シサク ジロウ", "電気だけ、SMS決済、スマートメーター",
              (Deal("smart-family-solo", 190, "30A", {"payment_method": "sms", **_SMART}),), 17),
    Household("office", "架空設計事務所", "カクウセッケイジムショ", "電気だけの事務所",
              (Deal("smart-business-solo", 1100, "12kVA", _CARD),), 20),
    Household("hotel", "架空ホテル", "カクウホテル", "空調夏期契約1種",
              (Deal("tosu-summer-1", 2600, "420kW", _DEBIT),), 2),
    Household("school", "架空学園", "カクウガクエン", "空調夏期契約2種と一般ガス料金",
              (Deal("tosu-summer-2", 520, "125kW", _SLIP), Deal("tosu-general", 70, "", _SLIP)), 6),
    Household("moved-out", "試作 三郎", "シサク サブロウ", "引っ越しで解約",
              (Deal("kyuden-gas", 20, "", _CARD), Deal("smart-family", 240, "30A", _CARD)), 9,
              moved_out=3, address="見本県見本市例町9-9 ためしハイツ101"),
    Household("moved-in", "仮名 さくら", "カメイ サクラ", "同じ部屋に入居",
              (Deal("kyuden-gas", 14, "", _CARD), Deal("smart-family", 170, "30A", _CARD)), 9,
              moved_in=2, address="見本県見本市例町9-9 ためしハイツ101"),
    Household("held", "仮名 四郎", "カメイ シロウ", "検針値の誤りで請求を保留中",
              (Deal("kyuden-gas", 24, "", _CARD),), 1, misread=True),
    Household("late", "仮名 五郎", "カメイ ゴロウ", "支払いの遅れ、延滞利息と督促",
              (Deal("kyuden-gas", 31, "", _SLIP),), 4, pays_late=True),
    Household("all-electric", "試作 七海", "シサク ナナミ", "オール電化、時間帯別のプランとオプションの割引",
              (Deal("demo-all-electric", 560, "6kW", {**_DEBIT, **_SMART, "options": "all-electric"},
                    heats_at_night=True),), 7),
    Household("lp-gas", "例題 八郎", "レイダイ ハチロウ", "LPガス、0.1m³ 単位の検針、設備料金と税抜の単価",
              (Deal("demo-lp-gas", 9, "", _CARD),), 12),
)  # fmt: skip
