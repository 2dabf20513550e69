"""The customer site. Staff are no one's customer, so they are refused like any neighbour."""

from tests.access.attempts import EVERYONE, NOBODY, OWNER, SIGNED_IN, form, get, post
from tests.lifecycle.people import HOME
from tests.payments.till import ACCOUNT

OWN = "/contracts/E7391"
APPLICATION = {**HOME, "payment_method": "card", "date": "2024-10-01", "address": "見本県見本市9-9"}
CONSENT = {"digest": "{read_digest}", "consent": "on", "confirm": ""}
NEW_ACCOUNT = {**ACCOUNT, "account_type": "1", "account_number": "1112223", "account": ""}

EXPECTED = [
    get("/policies/privacy/", EVERYONE),
    get("/brand/logo", EVERYONE),
    get("/brand/colour.css", EVERYONE),
    get("/plans/", EVERYONE),
    get("/plans/jal-b/", EVERYONE),
    get("/disclosures/", EVERYONE),
    get("/disclosures/{disclosure}/", EVERYONE),
    get("/disclosures/copies/{copy}/", EVERYONE),
    get("/language/", EVERYONE),
    post("/language/", EVERYONE, data={"language": "en"}),
    get("/healthz", EVERYONE),
    get("/readyz", EVERYONE),
    get("/statusz", EVERYONE, error_status=503),  # no scheduler runs here
    # Each person's own.
    get("/", SIGNED_IN, shows_owner=True),
    get("/apply/", SIGNED_IN),
    form("/apply/kyuden-gas/", SIGNED_IN, "operations_application", APPLICATION | CONSENT),
    form("/link/", SIGNED_IN, "contracts_access", {"code": "{code}"}),
    get("/settings/", SIGNED_IN),
    form("/settings/tokens/", SIGNED_IN, "portal_apitoken", {"name": "家計簿"}),
    # The owner's.
    get("/settings/contact/{owner}/", OWNER, shows_owner=True),
    post("/settings/contact/{owner}/", OWNER, "contracts_customer", {"phone": "090-1234-5678"}),
    get("/settings/contact/{owner}/documents/", NOBODY),
    post("/settings/contact/{owner}/documents/", OWNER, "contracts_customer", {"decision": "agree"}),
    get(f"{OWN}/", OWNER, shows_owner=True),
    get(f"{OWN}/usage/", OWNER, shows_owner=True),
    get(f"{OWN}/usage.csv", OWNER),
    get(f"{OWN}/compare/", OWNER),
    get(f"{OWN}/daily/", OWNER),
    get(f"{OWN}/daily.csv", OWNER),
    get(f"{OWN}/payments/", OWNER),
    form(f"{OWN}/payments/method/", OWNER, "contracts_contract", {"method": "card"}),
    post(f"{OWN}/payments/method/", OWNER, "payments_mandate", NEW_ACCOUNT),
    get(f"{OWN}/procedures/", OWNER),
    form(
        f"{OWN}/procedures/change/",
        OWNER,
        "operations_request",
        {"plan": "{power_plan}", "size": "40A", "date": "2024-10-10", "confirm": ""},
    ),
    get(f"{OWN}/documents/", OWNER),
    form("/deliveries/{owners_delivery}/", OWNER, "operations_delivery"),
    get("/deliveries/{owners_delivery}/?pdf=1", OWNER, shows_owner=True),
    get("/receipts/{owners_payment}/", OWNER, shows_owner=True),
    get("/slips/G7391-20240710/", OWNER, shows_owner=True),
    get("/statements/E7391-20240710-1/", OWNER, shows_owner=True),
    get("/statements/E7391-20240710-1/pdf/", OWNER, shows_owner=True),
    # The owner's ids, in the body of a page that others may use.
    post(f"{OWN}/procedures/", OWNER, "operations_request", {"withdraw": "{owners_request}"}),
    post("/contracts/G1/procedures/", NOBODY, data={"withdraw": "{owners_request}"}),
    post("/apply/", OWNER, "operations_application", {"withdraw": "{owners_application}"}),
    post("/settings/tokens/", OWNER, "portal_apitoken", {"revoke": "{owners_token}"}),
]
