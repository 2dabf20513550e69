"""Every model that holds anything about a customer: how it is found, what is exported, what erasure does.

A test fails for a model that could, and is neither here nor in `NOT_OF_A_CUSTOMER`.
"""

from django.db.models import CharField, Value
from django.db.models.functions import Cast, Concat

from billing.workflows.personal_data import columns, finders
from billing.workflows.personal_data.finders import (
    in_their_time,
    of_contracts,
    of_customer,
    of_own_logins,
    of_spare_logins,
)
from billing.workflows.personal_data.holdings import Blank, Delete, Holding, Keep

ERASED_NAME = "（消去済み）"

_INVOICES = Keep(
    "発行した請求書の写しで、書き換えられません。宛名の氏名・住所も残ります。",
    "申告期限の翌日から 7 年（税法）",
)
_BOOKS = Keep(
    "会計帳簿とその裏付けです。入金の振込人名や、担当者が書いた理由も残ります。",
    "帳簿の閉鎖から 10 年（会社法）",
)
_GROUNDS = Keep("請求額の根拠です。契約番号、供給地点特定番号、メーター番号も残ります。", "請求書と同じ 7 年")
_PROOF = Keep(
    "書面を交付した証拠で、書き換えられません。交付先の氏名と、住所やメールアドレスも残ります。",
    "契約の書類として 7 年",
)
_AUDIT = Keep(
    "だれが何をしたかの記録で、書き換えられません。変更前後の氏名・住所・連絡先や、ログインのアドレスも残ります。",
    "期限なし",
)
_TRACE = Keep("番号、日付、種類だけが残ります。", "期限なし")

_FORWARDING = ("forwarding_postal_code", "forwarding_address")
_MAILING = ("mailing_postal_code", "mailing_address")
_ASKED = ("asked_date", "date", "plan", "size_value", "size_unit", "payment_method", "state", "answer")
_CONTRACT = ("契約", "contract")

_LOGINS = (
    Holding(
        "contracts.Access",
        "閲覧の許可",
        finders.own_access,
        ("user", "contract", "granted_at", "withdrawn_at"),
        Delete("ご家族のものを含むすべて"),
        erases=finders.any_access,
    ),
    Holding("sessions.Session", "ログイン中の状態", finders.sessions, (), Delete()),
    Holding(
        "usersessions.UserSession",
        "ログイン中の端末",
        of_own_logins(),
        (
            ("ログイン日時", "created_at"),
            ("最終利用", "last_seen_at"),
            ("IP アドレス", "ip"),
            ("ブラウザー", "user_agent"),
        ),
        Delete(),
        erases=of_spare_logins(),
    ),
    Holding(
        "portal.ApiToken",
        "API トークン",
        of_own_logins(),
        ("name", "created_at", "revoked_at"),
        Delete(),
        erases=of_spare_logins(),
    ),
    Holding(
        "mfa.Authenticator",
        "パスキー・2 段階認証",
        of_own_logins(),
        (("方法", "type"), ("登録日時", "created_at"), ("最終利用", "last_used_at")),
        Delete(),
        erases=of_spare_logins(),
    ),
    Holding(
        "account.EmailConfirmation", "確認用のリンク", of_spare_logins("email_address__user"), (), Delete()
    ),
    Holding(
        "account.EmailAddress",
        "ログイン用のアドレス",
        of_own_logins(),
        ("email", "verified"),
        Delete(),
        erases=of_spare_logins(),
    ),
    Holding(
        "core.User",
        "ログインアカウント",
        of_own_logins("pk"),
        ("email", "name", "joined_at", "last_login"),
        Blank(
            "ほかの方の契約を見ていないアカウントの、アドレス、表示名、パスワード",
            ("name", "last_login"),
            {
                "email": Concat(Value("erased-"), Cast("pk", CharField()), Value("@erased.invalid")),
                "password": "!",  # Django's mark of one that nothing matches
                "is_active": False,
            },
        ),
        erases=of_spare_logins("pk"),
    ),
    Holding("contracts.Invitation", "サイトへの招待", of_customer(), ("invited_at", "posted_date"), Delete()),
    Holding(
        "contracts.LinkCode",
        "登録コード",
        of_customer(),
        (("期限", "expires_at"), ("使用日時", "used_at")),
        Delete(),
    ),
)

_CUSTOMER = (
    Holding(
        "contracts.Customer",
        "お客さま情報",
        of_customer("pk"),
        (
            *("number", "name", "name_kana", "email", "phone", *_MAILING),
            *("language", "electronic_since", "arrears_sharing_since"),
        ),
        Blank(
            "氏名、フリガナ、メールアドレス、電話番号、郵送先、同意、検索用の文字列",
            (
                "name_kana",
                "email",
                "phone",
                *_MAILING,
                "electronic_since",
                "arrears_sharing_since",
                "decided_dates",
            ),
            {"name": ERASED_NAME},
        ),
        remainder=_TRACE,
    ),
    Holding(
        "contracts.Premises",
        "ご使用場所",
        of_customer(),
        ("postal_code", "address"),
        Blank("郵便番号、住所、検索用の文字列", ("postal_code", "address")),
    ),
    Holding(
        "contracts.CallNote", "通話メモ", of_customer(), ("written_at", "text"), Blank("内容", ("text",))
    ),
    Holding(
        "payments.Mandate",
        "振替口座",
        finders.mandates,
        ("contract", "state", "bank_name", "account_type", ("口座", str), "holder", "recorded_date"),
        Blank(
            "金融機関、口座番号、名義",
            (
                "bank_code",
                "branch_code",
                "bank_name",
                "bank_kana",
                "branch_kana",
                "account_type",
                "account_number",
                "holder",
            ),
            {"state": "ended"},
        ),
    ),
    Holding(
        "operations.Application",
        "新規の申込み",
        finders.applications,
        (
            "name",
            "name_kana",
            "postal_code",
            "address",
            "phone",
            "email",
            *_MAILING,
            "supply_point",
            "channel",
            *_ASKED,
        ),
        Blank(
            "氏名、住所、連絡先、回答",
            (
                "name_kana",
                "postal_code",
                "address",
                "phone",
                "email",
                *_MAILING,
                "supply_point",
                "answer",
                "user",
            ),
            {"name": ERASED_NAME},
        ),
    ),
    Holding(
        "operations.Request",
        "契約の手続き",
        finders.requests,
        ("contract", "kind", *_ASKED, *_FORWARDING, "phone", "note"),
        Blank(
            "転居先、電話番号、連絡事項、回答",
            (*_FORWARDING, "phone", "note", "answer", "user"),
            {"shown": []},
        ),
    ),
    Holding(
        "operations.Succession",
        "承継",
        finders.successions,
        ("cause", "date"),
        Blank("確認したことのメモ", ("checked",)),
        erases=of_customer("holder"),
    ),
    Holding("operations.Erasure", "消去の記録", of_customer(), ("date",), _TRACE),
)

_CONTRACTS = (
    Holding(
        "contracts.Contract",
        "契約",
        of_contracts("pk"),
        (
            *(
                "number",
                "fuel",
                "premises",
                "supply_point",
                "contract_date",
                "start_date",
                "end_date",
                "ending",
            ),
            *(*_FORWARDING, "reading_day", "smart_meter", "payment_method", "debit_day", "bulk_operator"),
            *("two_year_since", "two_year_until", "paper_usage_notice", "paper_debit_notice"),
        ),
        Blank("転居先", _FORWARDING),
        remainder=_GROUNDS,
    ),
    Holding(
        "contracts.ContractPlan",
        "プランの履歴",
        of_contracts(),
        ("contract", "effective_date", "plan", "size_value", "size_unit", "suspended"),
        _GROUNDS,
    ),
    Holding(
        "contracts.ContractOption",
        "オプション",
        of_contracts(),
        ("contract", "code", "since", "until"),
        _GROUNDS,
    ),
    Holding("contracts.UnpairedGas", "住所が違うガスと電気", of_contracts("gas"), (), Delete()),
    Holding(
        "operations.BulkMove",
        "一括受電の終了に伴う変更",
        of_contracts(),
        (_CONTRACT, ("変更日", "date")),
        _GROUNDS,
    ),
    Holding(
        "metering.Meter",
        "メーター",
        of_contracts(),
        (
            "contract",
            "number",
            "multiplier",
            "installed_date",
            "opening_value",
            "removed_date",
            "removed_value",
        ),
        _GROUNDS,
    ),
    Holding(
        "metering.Reading",
        "検針値",
        in_their_time(day="date"),
        ("contract", "meter", "date", "value", "estimated", "replaced_at"),
        _GROUNDS,
    ),
    Holding(
        "metering.IntervalDay",
        "30 分値",
        in_their_time(day="date"),
        ("contract", "date", "total", "replaced_at", *columns.HALF_HOURS),
        Delete("請求の計算に使っていない日の値"),
        erases=finders.unneeded_intervals,
        remainder=_GROUNDS,
    ),
    Holding(
        "metering.Ruling",
        "使用量の確認・協議",
        in_their_time(day="date"),
        ("contract", "date", "accepted_usage", "agreed_usage", "reason"),
        _GROUNDS,
    ),
)

_BILLS = (
    Holding(
        "statements.Statement",
        "明細",
        finders.statements,
        (
            *("number", "month", "issued_date", "total", "tax", "due_date", "cancels", "reason"),
            columns.addressee("宛名", "name"),
            columns.addressee("ご使用場所", "address"),
        ),
        _INVOICES,
    ),
    Holding(
        "statements.Bill",
        "請求",
        finders.bills,
        ("number", "contract", "month", "reading_date", "usage"),
        _INVOICES,
    ),
    Holding("statements.Replacement", "請求の置換え", finders.of_statements, (), _INVOICES),
    Holding("statements.Waiver", "免除した増額", finders.of_statements, ("date", "amount", "reason"), _BOOKS),
    Holding(
        "statements.PastBill",
        "以前のシステムの請求",
        in_their_time(day="month"),
        ("contract", "month", "usage", "total", "from_date", "to_date", "bands"),
        Delete(),
    ),
    Holding(
        "statements.Hold",
        "請求の保留",
        in_their_time(moment="opened_at"),
        ("contract", "month", "reason", "opened_at", "closed_at"),
        _GROUNDS,
    ),
    Holding("statements.Difference", "再計算の結果", of_contracts(), (), Delete()),
    Holding("statements.DryRunRow", "請求の試算", of_contracts(), (), Delete()),
)

_MONEY = (
    Holding(
        "ledger.LedgerEntry",
        "元帳",
        finders.entries,
        ("contract", "entry_date", "kind", "amount", "bill_number", "due_date", "paid_date"),
        _BOOKS,
    ),
    Holding(
        "ledger.PendingItem",
        "一時的な請求・値引き",
        in_their_time(moment="created_at"),
        ("contract", "created_at", "kind", "amount", "description", "bill_number"),
        _BOOKS,
    ),
    Holding(
        "payments.Payment",
        "入金",
        finders.payments,
        ("contract", "date", "amount", "method", "state", "payer", "reference"),
        _BOOKS,
    ),
    Holding(
        "payments.Deposit",
        "保証金",
        in_their_time(day="date"),
        ("contract", "date", "amount", "reason"),
        _BOOKS,
    ),
    Holding(
        "payments.Collection",
        "口座振替・決済の依頼",
        in_their_time(day="expected_date"),
        (
            ("請求番号", "bill_number"),
            ("予定日", "expected_date"),
            ("金額（円）", "amount"),
            ("結果", "state"),
            ("不能の理由", "failure"),
        ),
        _BOOKS,
    ),
    Holding(
        "payments.Proposal",
        "返金・免除などの承認",
        in_their_time(day="date"),
        ("contract", "date", "amount", "reason", "state"),
        _BOOKS,
    ),
    Holding(
        "payments.Reminder", "督促", in_their_time(day="date"), (_CONTRACT, ("督促した日", "date")), _BOOKS
    ),
    Holding(
        "payments.Arrear",
        "未収",
        of_contracts(),
        ("contract", "due_date", ("金額（円）", "total"), "note"),
        Delete(),
    ),
    Holding("payments.Unrequested", "請求データの作成漏れ", of_contracts(), (), Delete()),
    Holding(
        "payments.RefundDue", "返金待ち", of_contracts(), ("contract", "credit", "deposit", "since"), Delete()
    ),
)

_RECORDS = (
    Holding(
        "core.OutboxMessage",
        "メール",
        finders.own_mail,
        (("種類", columns.mail_kind), "queued_at", "state", "sent_at"),
        Delete("宛先と本文。送信待ちのものも送りません"),
        erases=finders.spare_mail,
    ),
    Holding(
        "core.Letter",
        "郵送物",
        finders.letters,
        (
            ("種類", columns.letter_kind),
            ("印刷日", lambda letter: letter.batch and letter.batch.printed_date),
        ),
        Delete("印刷を待っているもの"),
        erases=finders.unprinted_letters,
        remainder=_TRACE,
    ),
    Holding(
        "operations.Delivery",
        "書面の交付",
        finders.deliveries,
        (
            "contract",
            "reason",
            "recipient",
            "channel",
            "posted_to",
            "delivered_date",
            ("内容", columns.delivered_details),
        ),
        _PROOF,
    ),
    Holding(
        "core.AuditEntry",
        "変更の記録（監査ログ）",
        finders.audit_entries,
        ("recorded_at", "action", ("内容", columns.audited_changes)),
        _AUDIT,
    ),
    Holding("admin.LogEntry", "管理画面の履歴", finders.admin_log, (), Delete()),
)

# Erasure goes in this order. A login's addresses go before the login, so that no signal follows a change.
INVENTORY = (*_LOGINS, *_CUSTOMER, *_CONTRACTS, *_BILLS, *_MONEY, *_RECORDS)

# Models that look personal, and why they are left out.
NOT_OF_A_CUSTOMER = {
    "they name only staff": (
        "core.Job",
        "disclosures.DisclosureVersion",
        "tariffs.ImportPrice",
        "tariffs.MonthlyPrice",
        "tariffs.Subsidy",
        "tariffs.Surcharge",
        "tariffs.TariffVersion",
        "tariffs.TaxRate",
    ),
    "they describe a company": ("contracts.BulkOperator", "core.Brand", "payments.Payee", "tariffs.Retailer"),
}
