"""The admin's menu, in the order of a clerk's work."""

from typing import Any, NamedTuple

from django.http import HttpRequest
from django.urls import reverse

from core.admin.access import may_open


class Page(NamedTuple):
    """One that is not a model's list."""

    title: str
    route: str
    args: tuple[str, ...] = ()


OTHERS = "そのほか"  # for a model that no group names

# A model goes by its label.
GROUPS: dict[str, list[str | Page]] = {
    "毎日の業務": [
        "operations.application",
        Page("申込みを入力", "choose_application_plan"),
        "operations.request",
        "payments.proposal",
        "core.printbatch",
        "operations.delivery",
        "core.outboxmessage",
    ],
    "お客さま": [
        Page("お客さまを探す", "search_page"),
        "contracts.customer",
        "contracts.contract",
        "contracts.premises",
        "contracts.unpairedgas",
        Page("お客さまサイトへの招待", "invitations"),
        "contracts.access",
    ],
    "検針": [
        Page("検針値を取り込む", "upload", ("readings",)),
        Page("検針値を入力", "enter_reading"),
        "metering.reading",
        "metering.intervalday",
        "metering.meter",
        "metering.ruling",
    ],
    "請求": [
        Page("請求を実行", "new_run"),
        "statements.bill",
        "statements.hold",
        Page("最終請求がまだの契約", "final_bills"),
        Page("再計算", "new_recalculation"),
        "statements.waiver",
        "ledger.pendingitem",
        "core.job",
    ],
    "入金と会計": [
        "payments.batch",
        "payments.unrequested",
        Page("入金を取り込む", "upload", ("payments",)),
        "payments.payment",
        "payments.mandate",
        "payments.arrear",
        "payments.refunddue",
        "payments.deposit",
        "ledger.ledgerentry",
        Page("会計報告", "new_accounts"),
        "payments.closedmonth",
    ],
    "料金と書面": [
        "tariffs.importprice",
        "tariffs.monthlyprice",
        "tariffs.tradestatistic",
        "tariffs.subsidy",
        "tariffs.surcharge",
        "tariffs.taxrate",
        "tariffs.plan",
        "tariffs.tariffversion",
        "disclosures.disclosure",
        "disclosures.disclosureversion",
        "disclosures.sharedsection",
    ],
    "導入と移行": [
        Page("使い始めるまでの手順", "first_steps"),
        Page("契約を取り込む", "upload", ("contracts",)),
        Page("過去の請求を取り込む", "upload", ("history",)),
        Page("旧システムの請求と照合", "upload", ("compare",)),
        Page("サンプルを片付ける", "retire_samples"),
    ],
    "設定": [
        "tariffs.retailer",
        Page("サイトの名前・ロゴ・連絡先", "edit_brand"),
        "core.policypage",
        "payments.payee",
        "payments.reminderstep",
        "disclosures.gasquality",
        "contracts.bulkoperator",
        "core.user",
        "auth.group",
        "portal.apitoken",
        "core.auditentry",
    ],
}


def regrouped(apps: list[dict[str, Any]], request: HttpRequest) -> list[dict[str, Any]]:
    """Django's list of the apps that this user may see, as groups of the same shape."""
    models = {entry["model"]._meta.label_lower: entry for app in apps for entry in app["models"]}
    groups = {}
    for name, items in GROUPS.items():
        entries = [
            _entry(item, request) if isinstance(item, Page) else models.pop(item, None) for item in items
        ]
        groups[name] = [entry for entry in entries if entry]
    groups[OTHERS] = list(models.values())
    return [
        {"name": name, "app_label": f"group{number}", "app_url": f"#group{number}", "models": entries}
        for number, (name, entries) in enumerate(groups.items())
        if entries
    ]


def _entry(page: Page, request: HttpRequest) -> dict[str, Any] | None:
    url = reverse(f"admin:{page.route}", args=page.args)
    if not may_open(request, url):
        return None
    return {"name": page.title, "object_name": "-".join((page.route, *page.args)), "admin_url": url}
