"""Readings, runs, statements, recalculations and uploads, in the admin."""

from tests.access.attempts import BILLING_READERS, CLERKS, EDITORS, WHY, download, form, get, post, record

READING = "/admin/readings/{owners_reading}"
EXCHANGE = {
    "contract": "G1",
    "date": "2024-07-20",
    "removed_value": 125,
    "new_number": "MX",
    "opening_value": 0,
}
RULING = {"contract": "G1", "date": "2024-08-10"}
UPLOADERS = {
    "readings": CLERKS,
    "intervals": CLERKS,
    "contracts": CLERKS,
    "prices": EDITORS,
    "monthly-prices": EDITORS,
    "payments": CLERKS,
    "debit-results": CLERKS,
    "settlement": CLERKS,
    "mandates": CLERKS,
    "history": CLERKS,
    "compare": CLERKS,
}


MAPPING = {"column_0": "contract_number", "column_1": "date", "column_2": "value"}
PRICE_MAPPING = {"column_1": "month", "column_2": "lng"}


def _upload(what, allowed):
    checked = f"/admin/uploads/{{checked_{what}}}/"
    return [
        *form(f"/admin/upload/{what}/", allowed, "core_job", {"file": b"a,b\n1,2\n"}),
        *download(f"/admin/upload/{what}/?format=csv", allowed),
        *form(checked, allowed, "core_job", {"skip": ""}),
        *download(f"{checked}?format=csv", allowed),
    ]


EXPECTED = [
    record("metering.meter", BILLING_READERS),
    record("metering.reading", BILLING_READERS),
    record("metering.intervalday", BILLING_READERS),
    record("metering.ruling", BILLING_READERS, add=(CLERKS, RULING), change=(CLERKS, {"agreed_usage": 2})),
    form(
        "/admin/readings/enter/",
        CLERKS,
        "metering_reading",
        {"contract": "G1", "date": "2024-08-10", "value": 140},
    ),
    form("/admin/readings/of/E7391/2024-07-10/", CLERKS, ""),
    form(f"{READING}/correct/", CLERKS, "metering_reading", {"date": "2024-07-10", "value": 290, **WHY}),
    form(f"{READING}/withdraw/", CLERKS, "metering_reading", WHY),
    form("/admin/readings/exchange/", CLERKS, "metering_meter", EXCHANGE),
    form("/admin/readings/estimate/", CLERKS, "metering_reading", {"contract": "H1", "usage": 20}),
    form("/admin/readings/estimate-all/", CLERKS, "core_job", {"month": "2024-07"}),
    record("statements.hold", BILLING_READERS),
    form("/admin/holds/{high_usage}/accept/", CLERKS, "metering_ruling", {"usage": 7566, **WHY}),
    form("/admin/export/holds/", BILLING_READERS, "", {"format": "csv"}, is_export=True),
    form("/admin/run/", CLERKS, "core_job", {"month": "2024-08"}),
    get("/admin/run/{dry_run}/", BILLING_READERS),
    get("/admin/run/{dry_run}/?show=held", BILLING_READERS),
    post("/admin/run/{dry_run}/", CLERKS, "core_job"),
    download("/admin/run/{dry_run}/?format=csv", BILLING_READERS),
    get("/admin/run/{dry_run}/contract/E7391/", BILLING_READERS),
    form("/admin/run/{dry_run}/issue/", CLERKS, "core_job", {"despite_changes": "on"}),
    get("/admin/final-bills/", BILLING_READERS),
    record("statements.bill", BILLING_READERS),
    record("statements.waiver", BILLING_READERS),
    get("/admin/statements/view/E7391-20240710-1/", BILLING_READERS),
    download("/admin/statements/view/E7391-20240710-1/?pdf=1", BILLING_READERS),
    form("/admin/statements/cancel/E7391-20240710/", CLERKS, "statements_statement", WHY),
    form(
        "/admin/export/statements/",
        BILLING_READERS,
        "",
        {"format": "csv", "month": "2024-07"},
        is_export=True,
    ),
    form("/admin/recalculate/", CLERKS, "core_job", {"first": "2024-07", "last": "2024-07"}),
    form(
        "/admin/invoices/correct/",
        CLERKS,
        "core_job",
        {"first": "2024-07", "last": "2024-07", "parties": "issuer"},
    ),
    form(
        "/admin/invoices/correct/E7391-20240710/",
        CLERKS,
        "statements_statement",
        {"parties": "issuer", **WHY},
    ),
    get("/admin/recalculate/{preview}/", BILLING_READERS),
    get("/admin/recalculate/{preview}/G3/", BILLING_READERS),
    download("/admin/recalculate/{preview}/?format=csv", BILLING_READERS),
    post("/admin/recalculate/{preview}/", CLERKS, "core_job", WHY),
    form("/admin/uploads/{checked_readings}/columns/", CLERKS, "core_columnmapping", MAPPING),
    form("/admin/uploads/{checked_prices}/columns/", EDITORS, "core_columnmapping", PRICE_MAPPING),
    form("/admin/upload/readings/mappings/{mapping}/", CLERKS, "core_columnmapping", MAPPING),
    get("/admin/parallel/{parallel_run}/", BILLING_READERS),
    download("/admin/parallel/{parallel_run}/?format=csv", BILLING_READERS),
    get("/admin/parallel/{parallel_run}/0/", BILLING_READERS),
    *(_upload(what, allowed) for what, allowed in UPLOADERS.items()),
]
