"""Plans, tariffs, prices and disclosures, in the admin."""

from tests.access.attempts import APPROVERS, EDITORS, TARIFF_READERS, download, form, get, post, record
from tests.workings import EXAMPLES

DRAFT = "/admin/review/tariffs.tariffversion/{tariffs.tariffversion}/"
PUBLISHED = "/admin/review/tariffs.tariffversion/{published}/"
VERSIONS = "tariffs_tariffversion"


def _edited(model, new, changed):
    return record(model, TARIFF_READERS, add=(EDITORS, new), change=(EDITORS, changed))


def _approved(model):
    """Anyone reads the draft, an editor submits it, and an approver publishes it."""
    page, table = f"/admin/review/{model}/{{{model}}}/", model.replace(".", "_")
    decision = {"edition": f"{{{model.partition('.')[2]}_edition}}", "checked": "on"}
    return [
        *get(page, TARIFF_READERS),
        *post(page, EDITORS, table, {"action": "submit", **decision}),
        *post(page, APPROVERS, table, {"action": "publish", **decision}),
    ]


def _decision(action):
    return {"action": action, "edition": 0}


SOURCE = {"source": "公表資料"}
NEW_PLAN = {"code": "other", "name": "別", "retailer": "{unpaid_retailer}", "effective_date": "2031-01-01"}
FUTURE = {"first_month": "2031-01", "last_month": "2031-02"}
TARIFF_FILE = {"file": (EXAMPLES / "tariffs" / "sugai-lp.toml").read_bytes()}

EXPECTED = [
    _edited("tariffs.retailer", {"code": "other", "name": "別の事業者"}, {"phone": "092-000-0001"}),
    _edited(
        "tariffs.plan",
        {"code": "other", "name": "別のプラン", "fuel": "gas", "retailer": "{unpaid_retailer}"},
        {"name_en": "Another name"},
    ),
    _edited("tariffs.tariffversion", {"plan": "{gas_plan}", "effective_date": "2031-01-01"}, SOURCE),
    _edited("tariffs.importprice", {"month": "2031-01"}, SOURCE),
    _edited("tariffs.subsidy", FUTURE, SOURCE),
    _edited("tariffs.surcharge", FUTURE, SOURCE),
    _edited("tariffs.monthlyprice", {"name": "調整単価", **FUTURE}, SOURCE),
    _edited(
        "tariffs.taxrate", {"effective_date": "2031-01-01", "transition_last_date": "2031-01-31"}, SOURCE
    ),
    _edited("tariffs.tradestatistic", {"month": "2024-01"}, {"lng_value": 86000}),
    _edited(
        "disclosures.disclosure",
        {"code": "other", "kind": "notice", "retailer": "{tariffs.retailer}"},
        {"title": "別の題"},
    ),
    _edited("disclosures.disclosureversion", {"effective_date": "2031-01-01"}, SOURCE),
    _edited("disclosures.sharedsection", {"title": "別の節"}, {"title": "別の節"}),
    _edited(
        "disclosures.gasquality",
        {"retailer": "{unpaid_retailer}"},
        {"group": "12A"},
    ),
    form(
        "/admin/checklist/{published_disclosure}/",
        APPROVERS,
        "disclosures_lateranswer",
        {"reductions": 0, "reason": "本文を確認"},
    ),
    _edited("core.policypage", {"code": "terms"}, {"title": "別の題"}),
    form("/admin/brand/", EDITORS, "core_brand", {"name": "別の名前"}),
    get("/admin/first-steps/", TARIFF_READERS),
    form("/admin/samples/retire/", EDITORS, "tariffs_plan", {"plans": "{unused_plan}", "confirmed": "on"}),
    form(
        "/admin/disclosures/start/",
        EDITORS,
        "disclosures_disclosure",
        {"title": "重要事項", "code": "own", "plans": "{gas_plan}", "effective_date": "2031-01-01"},
    ),
    form("/admin/tariffs/check/", TARIFF_READERS, "", TARIFF_FILE),
    form("/admin/tariffs/import/", EDITORS, VERSIONS, TARIFF_FILE),
    download("/admin/tariffs/export/{gas_plan}/", TARIFF_READERS),
    form("/admin/tariffs/new-plan/", EDITORS, ""),
    form("/admin/tariffs/new-plan/lp/", EDITORS, VERSIONS, NEW_PLAN),
    form("/admin/tariffs/copy-plan/{gas_plan}/", EDITORS, VERSIONS, NEW_PLAN),
    form("/admin/tariffs/try-version/{tariffs.tariffversion}/", EDITORS, ""),
    form("/admin/tariffs/prices-from-trade/", EDITORS, "tariffs_importprice", {"month": "2025-01"}),
    _approved("tariffs.tariffversion"),
    _approved("tariffs.importprice"),
    _approved("tariffs.subsidy"),
    _approved("tariffs.surcharge"),
    _approved("tariffs.monthlyprice"),
    _approved("tariffs.taxrate"),
    _approved("disclosures.disclosureversion"),
    post(DRAFT, EDITORS | APPROVERS, "core_job", _decision("impact")),
    post(DRAFT, APPROVERS, VERSIONS, _decision("discard")),
    post(
        "/admin/review/tariffs.surcharge/{editors_draft}/",
        EDITORS | APPROVERS,
        "tariffs_surcharge",
        _decision("discard"),
    ),
    post(
        "/admin/review/tariffs.surcharge/{submitted}/",
        EDITORS | APPROVERS,
        "tariffs_surcharge",
        _decision("send_back"),
    ),
    form(f"{PUBLISHED}copy/", EDITORS, VERSIONS),
    form(f"{PUBLISHED}correct/", EDITORS, VERSIONS),
]
