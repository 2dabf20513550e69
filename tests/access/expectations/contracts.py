"""Customers, contracts, procedures and documents, in the admin."""

from tests.access.attempts import BILLING_READERS, CLERKS, WHY, download, form, get, post, record
from tests.lifecycle.people import HOME

NEW_CONTRACT = {"number": "X1", "premises": "{premises}", "fuel": "electricity", "meters-0-number": "MX1"}
PHONED = {
    **HOME,
    "channel": "phone",
    "asked_date": "2024-07-01",
    "salesperson": "受付 一子",
    "explained_by": "受付 一子",
    "explained_date": "2024-07-01",
    "explained_how": "by_phone",
    "payment_method": "card",
    "date": "2024-10-01",
    "digest": "{read_digest}",
    "consent": "on",
    "confirm": "",
}
DEATH = {"day": "2024-07-01", "checked": "戸籍の写し"}
SUCCESSOR = {"cause": "death", "number": "S1", "name": "見本 春子", "homes": "{owners_home}"}
ADMISSION = {
    "number": "W1",
    "customer_number": "WC1",
    "start_date": "2024-10-01",
    "reading_day": 10,
    "meter_number": "MW1",
    "meter_digits": 4,
    **WHY,
}
JOINING = {"electricity": "{unpaired_power}", **WHY}

EXPECTED = [
    record(
        "contracts.customer",
        BILLING_READERS,
        add=(CLERKS, {"number": "X1", "name": "見本"}),
        change=(CLERKS, {"name_kana": "ミホン"}),
    ),
    record(
        "contracts.contract",
        BILLING_READERS,
        add=(CLERKS, NEW_CONTRACT),
        change=(CLERKS, {"reading_day": 11}),
    ),
    record(
        "contracts.bulkoperator",
        BILLING_READERS,
        add=(CLERKS, {"name": "別の電力"}),
        change=(CLERKS, {"name": "別の電力"}),
    ),
    record("contracts.premises", BILLING_READERS),
    record("contracts.access", BILLING_READERS),
    record("contracts.unpairedgas", BILLING_READERS),
    get("/admin/search/?q=U", BILLING_READERS),
    get("/admin/contract/E7391/", BILLING_READERS),
    get("/admin/customer/{owner}/", BILLING_READERS),
    get("/admin/customer/{owner}/sees/home/", BILLING_READERS, changes="core_auditentry"),
    form("/admin/customer/{owner}/note/", CLERKS, "contracts_callnote", {"text": "請求額のお尋ね"}),
    form("/admin/contract/E7391/resend/statement/E7391-20240710-1/", CLERKS, "core_letter", {"way": "post"}),
    form(
        "/admin/customer/{owner}/consent/",
        CLERKS,
        "contracts_customer",
        {"consent": "arrears_sharing_since", "decision": "agree", "day": "2024-07-01", "how": "書面"},
    ),
    get("/admin/printing/unaddressed/", BILLING_READERS),
    form(
        "/admin/contract/G2/forward/",
        CLERKS,
        "contracts_contract",
        {"postal_code": "060-0001", "address": "札幌市1"},
    ),
    form("/admin/contract/G2/post-anyway/", CLERKS, "core_letter", WHY),
    get("/admin/customer/{held_customer}/", BILLING_READERS),
    form(
        "/admin/customer/{owner}/rename/",
        CLERKS,
        "contracts_customer",
        {"name": "見本 太郎", "same_person": "on", **WHY},
    ),
    form(
        "/admin/contracts/grant/",
        CLERKS,
        "contracts_access",
        {"contract": "E7391", "user": "neighbour@example.com"},
    ),
    form("/admin/contracts/withdraw/{owners_access}/", CLERKS, "contracts_access", WHY),
    form("/admin/contracts/link-code/{owner}/", CLERKS, "contracts_linkcode"),
    form("/admin/unpaired/{unpaired}/", CLERKS, "contracts_premises", {"decision": "gas", **JOINING}),
    post(
        "/admin/unpaired/{unpaired}/", CLERKS, "contracts_unpairedgas", {"decision": "different", **JOINING}
    ),
    form(
        "/admin/premises/{joined}/separate/",
        CLERKS,
        "contracts_premises",
        {"contracts": "{joined_contract}", **WHY},
    ),
    # Procedures.
    record("operations.request", BILLING_READERS),
    form("/admin/requests/new/G1/end/", CLERKS, "operations_request", {"date": "2024-10-31"}),
    form("/admin/requests/end-date/G2/", CLERKS, "contracts_contract", {"end_date": "2024-07-20", **WHY}),
    get("/admin/requests/{owners_request}/", BILLING_READERS),
    post("/admin/requests/{owners_request}/", CLERKS, "contracts_contract", WHY),
    form("/admin/requests/{owners_request}/decline/", CLERKS, "operations_request", WHY),
    record("operations.application", BILLING_READERS),
    get("/admin/applications/{owners_application}/", BILLING_READERS),
    post("/admin/applications/{owners_application}/", CLERKS, "contracts_contract", ADMISSION),
    form("/admin/applications/{owners_application}/decline/", CLERKS, "operations_application", WHY),
    form("/admin/applications/{owners_application}/withdraw/", CLERKS, "operations_application"),
    form("/admin/applications/new/", CLERKS, ""),
    form("/admin/applications/new/kyuden-gas/", CLERKS, "operations_application", PHONED),
    form("/admin/customer/{owner}/death/", CLERKS, "operations_succession", DEATH),
    form("/admin/customer/{owner}/succession/", CLERKS, "operations_succession", DEATH | SUCCESSOR),
    get("/admin/customer/{owner}/personal-data/", CLERKS),
    post("/admin/customer/{owner}/personal-data/", CLERKS, "core_auditentry", WHY, is_export=True),
    form("/admin/customer/{leaver}/erase/", CLERKS, "operations_erasure", {"number": "L1", **WHY}),
    # Documents.
    record("operations.delivery", BILLING_READERS),
    get("/admin/deliveries/{owners_delivery}/", BILLING_READERS),
    download("/admin/deliveries/{owners_delivery}/?pdf=1", BILLING_READERS),
    get("/admin/deliveries/held/", BILLING_READERS),
    get("/admin/deliveries/never-given/", BILLING_READERS),
    post("/admin/deliveries/never-given/", CLERKS, "core_job"),
    form("/admin/daily/", CLERKS, "core_job"),
]
