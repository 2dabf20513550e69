"""The API, tried by session and by token."""

from tests.access.attempts import CLERKS, EVERYONE, OWNER, SIGNED_IN, get, post

QUOTE = {"plan": "kyuden-gas", "from": "2024-06-10", "to": "2024-07-10", "usage": 20}
JULY = {"first": "2024-07", "last": "2024-07"}


def _readings(date, value, **options):
    return {"readings": [{"contract_number": "E7391", "date": date, "value": value}], **options}


EXPECTED = [
    get("/api/docs/", EVERYONE),
    get("/api/schema/", EVERYONE),
    get("/api/v1/", SIGNED_IN),
    get("/api/v1/plans/", EVERYONE),
    get("/api/v1/plans/jal-b/", EVERYONE),
    post("/api/v1/quotes/", EVERYONE, data=QUOTE),
    get("/api/v1/contracts/", SIGNED_IN, shows_owner=True),
    get("/api/v1/contracts/E7391/", OWNER, shows_owner=True),
    get("/api/v1/contracts/E7391/readings/", OWNER),
    get("/api/v1/contracts/E7391/usage/", OWNER),
    get("/api/v1/statements/", SIGNED_IN, shows_owner=True),
    get("/api/v1/statements/?contract=E7391", SIGNED_IN, shows_owner=True),
    get("/api/v1/statements/E7391-20240710-1/", OWNER, shows_owner=True),
    get("/api/v1/statements/E7391-20240710-1/pdf/", OWNER, shows_owner=True),
    post("/api/v1/readings/", CLERKS, "metering_reading", _readings("2024-08-10", "500")),
    post("/api/v1/readings/", CLERKS, "metering_reading", _readings("2024-07-10", "290", correct=True)),
    get("/api/v1/runs/", CLERKS),
    post("/api/v1/runs/", CLERKS, "core_job", {"month": "2024-08"}),
    get("/api/v1/runs/{running_run}/", CLERKS),
    get("/api/v1/recalculations/", CLERKS),
    post("/api/v1/recalculations/", CLERKS, "core_job", JULY),
    post("/api/v1/recalculations/", CLERKS, "core_job", {**JULY, "apply": True, "reason": "誤りのため"}),
    get("/api/v1/recalculations/{preview}/", CLERKS),
    get("/api/v1/recalculations/{preview}/differences/", CLERKS),
]
