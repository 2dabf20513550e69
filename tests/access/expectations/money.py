"""Payments, collection, balances, approvals and the accounts, in the admin."""

from tests.access.attempts import (
    APPROVER,
    APPROVERS,
    BILLING_READERS,
    CLERKS,
    OPERATOR,
    ROOT,
    WHY,
    download,
    form,
    get,
    post,
    record,
)
from tests.payments.till import ACCOUNT, GAS

LEDGER, PROPOSALS = "ledger_ledgerentry", "payments_proposal"
PAYMENT = {"contract": "G1", "date": "2024-09-20", "amount": 100, "method": "transfer"}
MANDATE = {**ACCOUNT, "account_type": "1", "account_number": "1112223", "contract": "G1"}
OF_BILL = {"bill_number": "G3-20240710", "amount": 100, **WHY}
SMALL, LARGE = {"amount": 100, **WHY}, {"amount": 12000, **WHY}
CHARGE = {"contract": "G1", "kind": "construction", "amount": 12000, **WHY}
CREDIT = {"contract": "G1", "kind": "goodwill", "amount": -12000, **WHY}

EXPECTED = [
    record("payments.payment", BILLING_READERS),
    form("/admin/payments/enter/", CLERKS, LEDGER, PAYMENT),
    form("/admin/payments/{unmatched}/match/", CLERKS, LEDGER, {"contract": "G1"}),
    form("/admin/payments/{owners_payment}/reverse/", CLERKS, LEDGER, WHY),
    form("/admin/payments/{owners_payment}/excuse/", CLERKS, LEDGER, WHY),
    download("/admin/payments/{owners_payment}/receipt/", BILLING_READERS),
    # One contract's money.
    record("ledger.ledgerentry", BILLING_READERS),
    record("ledger.pendingitem", BILLING_READERS, add=(CLERKS, CHARGE), delete=CLERKS),
    record("payments.deposit", BILLING_READERS),
    get("/admin/balance/E7391/", BILLING_READERS),
    get("/admin/balance/G2/", BILLING_READERS),
    get("/admin/balance/G3/", BILLING_READERS),
    form("/admin/balance/G2/adjust/refund/", CLERKS, LEDGER, SMALL),
    form("/admin/balance/G3/adjust/write-off/", CLERKS, LEDGER, OF_BILL),
    form("/admin/balance/G3/adjust/write-back/", CLERKS, LEDGER, OF_BILL),
    form("/admin/balance/G1/adjust/deposit/", CLERKS, "payments_deposit", SMALL),
    form("/admin/balance/G3/adjust/return-deposit/", CLERKS, "payments_deposit", SMALL),
    form("/admin/balance/G3/adjust/apply-deposit/", CLERKS, LEDGER, SMALL),
    form("/admin/balance/G6/return-late-charges/", CLERKS, "ledger_pendingitem", WHY),
    form("/admin/balance/G1/agree/", CLERKS, LEDGER, {"date1": "2024-12-20", "amount1": GAS, **WHY}),
    form("/admin/balance/G1/method/", CLERKS, "contracts_contract", {"method": "card", **WHY}),
    form("/admin/slips/G1-20240710/", CLERKS, "core_auditentry", is_export=True),
    # What takes a second person.
    post("/admin/balance/G2/adjust/refund/", CLERKS, PROPOSALS, LARGE),
    post("/admin/ledger/pendingitem/add/", CLERKS, PROPOSALS, CREDIT),
    record(
        "payments.payee",
        BILLING_READERS,
        add=(CLERKS, {"retailer": "{unpaid_retailer}", "change_reason": "口座を開設"}),
        change=(CLERKS, {"account_number": "1112223"}),
        saved_in=PROPOSALS,
    ),
    record("payments.proposal", BILLING_READERS | APPROVER),
    get("/admin/proposals/{operators_proposal}/", BILLING_READERS | APPROVER),
    post("/admin/proposals/{operators_proposal}/", APPROVERS, LEDGER),
    post("/admin/proposals/{roots_proposal}/", APPROVER, LEDGER, refused_with="本人は承認できません"),
    form("/admin/proposals/{operators_proposal}/decline/", APPROVERS, PROPOSALS, WHY),
    get("/admin/proposals/{operators_proposal}/withdraw/", CLERKS),
    post(
        "/admin/proposals/{operators_proposal}/withdraw/", OPERATOR, PROPOSALS, WHY, refused_with="本人だけ"
    ),
    post("/admin/proposals/{roots_proposal}/withdraw/", ROOT, PROPOSALS, WHY, refused_with="本人だけ"),
    # Collection.
    record("payments.mandate", BILLING_READERS),
    form("/admin/mandates/enter/", CLERKS, "payments_mandate", MANDATE),
    form("/admin/mandates/{waiting_mandate}/confirm/", CLERKS, "payments_mandate", WHY),
    form("/admin/mandates/{owners_mandate}/end/", CLERKS, "payments_mandate", WHY),
    record("payments.batch", BILLING_READERS),
    form("/admin/batches/debit/", CLERKS, "core_job", {"day": "2024-09-24"}),
    form("/admin/batches/new/", CLERKS, "core_job", {"method": "sms", "day": "2024-07"}),
    get("/admin/batches/{debit_batch}/", BILLING_READERS),
    get("/admin/batches/{bulk_batch}/", BILLING_READERS),
    form(
        "/admin/batches/{debit_batch}/file/",
        CLERKS,
        "payments_batch",
        {"format": "zengin"},
        is_export=True,
        holds_account_numbers=True,
    ),
    get(
        "/admin/batches/{debit_batch}/?format=zengin",
        CLERKS,
        changes="payments_batch",
        is_export=True,
        holds_account_numbers=True,
    ),
    post("/admin/batches/{card_batch}/file/", CLERKS, "payments_batch", {"format": "csv"}, is_export=True),
    post("/admin/batches/{bulk_batch}/file/", CLERKS, "", {"format": "xlsx"}, is_export=True),  # once more
    form("/admin/batches/{debit_batch}/withdraw/", CLERKS, "payments_batch", WHY),
    form("/admin/batches/{bulk_batch}/pay/", CLERKS, LEDGER, {"date": "2024-09-20", "amount": 9999}),
    # Lists.
    record("payments.unrequested", BILLING_READERS),
    record("payments.refunddue", BILLING_READERS),
    form("/admin/export/refunds/", BILLING_READERS, "", {"format": "xlsx"}, is_export=True),
    record("payments.arrear", BILLING_READERS, change=(CLERKS, {"note": "電話した"})),
    get("/admin/arrears/ageing/", BILLING_READERS),
    download("/admin/arrears/ageing/?format=csv", BILLING_READERS),
    record(
        "payments.reminderstep",
        BILLING_READERS,
        add=(CLERKS, {"days": 21}),
        change=(CLERKS, {"days": 21}),
        delete=CLERKS,
    ),
    # The accounts.
    get("/admin/accounts/", BILLING_READERS),
    post("/admin/accounts/", CLERKS, "core_job", {"month": "2024-08"}),
    get("/admin/accounts/{report}/", BILLING_READERS),
    download("/admin/accounts/{report}/?format=csv", BILLING_READERS),
    download("/admin/accounts/{report}/?journal=csv", BILLING_READERS),
    record("payments.closedmonth", BILLING_READERS),
    form("/admin/accounts/close/", CLERKS, "payments_closedmonth", {"month": "2024-07"}),
]
