"""The columns of a contracts file."""

import re
from collections.abc import Iterable
from decimal import Decimal

from billing.contracts.lookup import CONTRACT_NAMES, CUSTOMER_NAMES, SUPPLY_POINT_NAMES
from billing.metering.models import MAX_DIGITS
from billing.workflows.imports.contract_record import record_columns
from core.tables import cells
from core.tables.date_cells import day
from core.tables.reader import Column
from tariffs.models import Plan
from tariffs.options import OPTION_NAMES
from tariffs.payment_methods import METHOD_NAMES, parse_payment_method
from tariffs.sizes import parse_size, plan_parser

METER_NAMES = ("メーター番号", "メータ番号", "計器番号", "計量器番号", "メーターNo", "計器ID", "meter")
DIGITS_NAMES = ("メーター桁数", "桁数", "計器桁数", "digits")

dial_value = cells.decimal(0, 10**MAX_DIGITS - 1, 3)
meter_digits = cells.integer(1, MAX_DIGITS, "桁")
multiplier = cells.decimal(Decimal("0.001"), 999_999, 3)

_paper = cells.choice(
    {
        "usage": ("usage", "usage notice", "使用量", "使用量のお知らせ", "検針票", *cells.YES),
        "debit": ("debit", "debit notice", "口座振替", "口座振替結果のお知らせ"),
        "": ("none", *cells.NO),
    }
)


def _reading_day(cell: str) -> int:
    day_of_month = cell.removeprefix("毎月").strip()
    return 31 if day_of_month in ("末", "末日", "月末") else cells.integer(1, 31, "日")(day_of_month)


def _paper_notices(cell: str) -> frozenset[str]:
    return frozenset(map(_paper, re.split(r"[+,;/、・|]", cells.plain(cell))))


def contract_columns(plans: Iterable[Plan]) -> list[Column]:
    def optional(name: str, parse: object, *aliases: str) -> Column:
        return Column(name, parse, aliases, required=False)  # type: ignore[arg-type]

    return [
        Column("contract_number", cells.code, CONTRACT_NAMES),
        Column("customer_number", cells.code, CUSTOMER_NAMES),
        Column(
            "name",
            cells.text(100),
            (
                "氏名",
                "名前",
                "お名前",
                "名称",
                "契約者名",
                "契約名義",
                "お客さま名",
                "お客様名",
                "顧客名",
                "お客様氏名",
                "契約者氏名",
                "需要家名",
                "氏名・名称",
                "customer name",
            ),
        ),
        optional(
            "name_kana",
            cells.text(100),
            "フリガナ",
            "ふりがな",
            "カナ",
            "氏名カナ",
            "カナ氏名",
            "氏名（カナ）",
            "氏名（フリガナ）",
            "氏名（ふりがな）",
            "名前カナ",
            "名前フリガナ",
            "契約者名カナ",
            "お客様名カナ",
            "顧客名カナ",
        ),
        optional(
            "email",
            cells.email,
            "メールアドレス",
            "メール",
            "Eメール",
            "Eメールアドレス",
            "mail",
            "email address",
        ),
        optional("postal_code", cells.postal_code, "郵便番号", "〒", "zip", "zip code", "postcode"),
        Column(
            "address",
            cells.text(200),
            ("住所", "ご住所", "ご使用場所", "使用場所", "需要場所", "所在地", "供給先住所", "使用場所住所"),
        ),
        optional("supply_point", cells.digits, *SUPPLY_POINT_NAMES),
        Column(
            "plan",
            plan_parser(plans),
            (
                "料金プラン",
                "プラン",
                "プラン名",
                "プランコード",
                "契約種別",
                "料金メニュー",
                "契約プラン",
                "料金プラン名",
            ),
        ),
        optional(
            "size",
            parse_size,
            "契約容量",
            "契約電流",
            "容量",
            "契約の大きさ",
            "契約アンペア",
            "契約電力",
            "契約使用可能量",
        ),
        Column(
            "start_date", day, ("使用開始日", "開始日", "契約開始日", "供給開始日", "利用開始日", "開栓日")
        ),
        optional(
            "end_date",
            day,
            "解約日",
            "終了日",
            "契約終了日",
            "使用終了日",
            "廃止日",
            "供給終了日",
            "利用終了日",
            "閉栓日",
        ),
        Column("reading_day", _reading_day, ("基準検針日", "検針日", "検針基準日", "定例検針日")),
        Column("meter_number", cells.identifier, METER_NAMES),
        Column("meter_digits", meter_digits, DIGITS_NAMES),
        optional("opening_date", day, "引継検針日", "引継日", "前回検針日", "最終検針日", "開始指針日"),
        Column(
            "opening_reading",
            dial_value,
            ("開始指針", "開始時指針", "初期指針", "前回指針", "引継指針", "開始指示数"),
        ),
        optional("payment_method", parse_payment_method, *METHOD_NAMES),
        optional("bulk_operator", cells.text(100), "一括受電事業者", "おまとめ事業者"),
        optional("bulk_end_date", day, "一括受電終了日", "おまとめ終了日"),
        optional("multiplier", multiplier, "乗率", "倍率"),
        optional("smart_meter", cells.boolean, "スマートメーター", "スマートメータ"),
        optional("two_year_since", day, "2年契約割引加入日", "2年契約開始日", "2年割引加入日"),
        optional("paper_notices", _paper_notices, "書面発行", "紙の通知", "書面通知"),
        optional("opening_balance", cells.integer(-(10**10), 10**10), "繰越残高", "開始残高", "期首残高"),
        *record_columns(),
        Column("options", str, OPTION_NAMES, required=False),  # the row's plan decides how it is read
    ]
