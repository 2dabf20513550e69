"""Inviting customers, and their way in."""

from tests.access.attempts import BILLING_READERS, CLERKS, EVERYONE, download, form, get

EXPECTED = [
    get("/admin/invitations/", BILLING_READERS),
    download("/admin/invitations/?format=csv", BILLING_READERS),
    form("/admin/invitations/send/", CLERKS, "core_job"),
    get("/admin/invitations/sent/{running_invite}/", BILLING_READERS),
    form("/join/", EVERYONE, "", {"code": "AAAA-AAAA-AAAA"}),
    form("/join/ask/", EVERYONE, "", {"number": "X1", "email": "nobody@example.com"}),
]
