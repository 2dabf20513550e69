"""Jobs, mail, printing, logins, the audit log, and the admin's own routes."""

from tests.access.attempts import (
    APPROVER,
    BILLING_READERS,
    CLERKS,
    EVERYONE,
    NOBODY,
    ROOT,
    STAFF,
    TARIFF_READERS,
    WHY,
    download,
    form,
    get,
    post,
    record,
)
from tests.world import PASSWORD

# Editors and approvers have no page of jobs, so theirs are left to a superuser.
CONTROLLERS = {
    "run": CLERKS,
    "recalculation": CLERKS,
    "estimates": CLERKS,
    "batches": CLERKS,
    "accounts": CLERKS,
    "daily": CLERKS,
    "documents": CLERKS,
    "readings_upload": CLERKS,
    "prices_upload": ROOT,
    "impact": ROOT,
    "invite": CLERKS,
}
MAIL = "core_outboxmessage"
PASSWORDS = {"usable_password": "true", "password1": f"{PASSWORD}!", "password2": f"{PASSWORD}!"}
IDENTIFIED = {"identified": "on", **WHY}
MAILBOX = {"email": "new@example.com", "email_again": "new@example.com", **IDENTIFIED}


def _job(kind, allowed):
    return [
        *post(f"/admin/jobs/{{running_{kind}}}/", allowed, "core_job", {"cancel": ""}),
        *post(f"/admin/jobs/{{cancelled_{kind}}}/", allowed, "core_job", {"resume": ""}),
    ]


EXPECTED = [
    record("core.job", BILLING_READERS),
    get("/admin/jobs/{running_run}/", BILLING_READERS),
    get("/admin/jobs/{checked_prices}/", BILLING_READERS),
    *(_job(kind, allowed) for kind, allowed in CONTROLLERS.items()),
    record("core.auditentry", CLERKS | APPROVER),
    record("core.outboxmessage", BILLING_READERS),
    get("/admin/mail/", BILLING_READERS),
    get("/admin/mail/message/{mail}/", BILLING_READERS),
    form("/admin/mail/test/", CLERKS, "core_outboxmessage"),
    form("/admin/mail/try/", CLERKS, "core_auditentry"),
    form("/admin/mail/resend/", CLERKS, MAIL),
    form("/admin/mail/resend/{mail}/", CLERKS, MAIL),
    form("/admin/mail/post/{mail}/", CLERKS, "core_letter"),
    form("/admin/mail/dismiss/", CLERKS, MAIL, WHY),
    form("/admin/mail/dismiss/{mail}/", CLERKS, MAIL, WHY),
    record("core.printbatch", BILLING_READERS),
    get("/admin/printing/", BILLING_READERS),
    post("/admin/printing/", CLERKS, "core_printbatch", {"kind": "delivery"}),
    download("/admin/printing/{print_batch}/", BILLING_READERS),
    post("/admin/printing/{print_batch}/", NOBODY),
    # Logins. Clerks help customers, and only a superuser acts on staff.
    record(
        "core.user",
        ROOT,
        add=(ROOT, {"email": "new@example.com", **PASSWORDS}),
        change=(ROOT, {"is_staff": "on"}),
    ),
    form("/admin/core/user/{colleague}/password/", ROOT, "core_user", PASSWORDS),
    record("auth.group", ROOT, add=(ROOT, {"name": "別の係"}), change=(ROOT, {"name": "別の係"})),
    record("portal.apitoken", ROOT),
    form("/admin/tokens/{owners_token}/revoke/", ROOT, "portal_apitoken", WHY),
    form("/admin/logins/{core.user}/", CLERKS, ""),
    form("/admin/logins/{core.user}/reset-second-factor/", CLERKS, "mfa_authenticator", IDENTIFIED),
    form("/admin/logins/{core.user}/new-mailbox/", CLERKS, "core_user", MAILBOX),
    get("/admin/logins/{colleague}/", ROOT),
    form("/admin/logins/{colleague}/reset-second-factor/", ROOT, "mfa_authenticator", IDENTIFIED),
    form("/admin/logins/{colleague}/new-mailbox/", ROOT, "core_user", MAILBOX),
    form("/admin/logins/{colleague}/leaver/", ROOT, "core_user", WHY),
    # Django's own.
    get("/admin/", STAFF),
    get("/admin/login/", STAFF),
    get("/admin/logout/", EVERYONE),
    get("/admin/password_change/", STAFF),
    get("/admin/password_change/done/", STAFF),
    get("/admin/jsi18n/", STAFF),
    get("/admin/autocomplete/?app_label=contracts&model_name=premises&field_name=customer", BILLING_READERS),
    get("/admin/autocomplete/?app_label=contracts&model_name=access&field_name=user", ROOT),
    get("/admin/r/{user_type}/{colleague}/", NOBODY),  # no model has an address of its own
    get("/admin/contracts/customer/{owner}/", STAFF),  # only adds "change/"
    get("/admin/no-such-page", NOBODY),
    *(
        get(f"/admin/{app}/", BILLING_READERS)
        for app in ("contracts", "metering", "statements", "ledger", "operations")
    ),
    *(get(f"/admin/{app}/", TARIFF_READERS) for app in ("tariffs", "disclosures", "core")),
    get("/admin/payments/", BILLING_READERS | APPROVER),
    *(get(f"/admin/{app}/", ROOT) for app in ("auth", "portal")),
]
