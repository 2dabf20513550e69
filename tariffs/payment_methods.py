"""Reading a payment method, by the names that offices give it."""

from core.tables import cells
from tariffs.models import PaymentMethod

METHOD_NAMES = ("支払方法", "支払い方法", "お支払方法", "お支払い方法")

parse_payment_method = cells.choice(
    {
        PaymentMethod.DEBIT.value: (
            "debit",
            "口座振替",
            "口振",
            "口座",
            "口座引落",
            "口座引落し",
            "自動引落",
            "口座引き落とし",
            "direct debit",
        ),
        PaymentMethod.CARD.value: (
            "card",
            "クレジットカード",
            "クレジット",
            "カード",
            "クレカ",
            "カード払い",
            "クレジット払い",
            "クレジットカード払い",
            "credit card",
        ),
        PaymentMethod.SMS.value: ("sms", "SMS決済"),
        PaymentMethod.SLIP.value: (
            "slip",
            "振込用紙",
            "払込票",
            "払込用紙",
            "振込票",
            "納付書",
            "払込書",
            "コンビニ",
            "コンビニ払い",
        ),
        PaymentMethod.BULK.value: ("bulk", "おまとめ", "おまとめサービス", "おまとめ請求"),
    }
)
