"""People who sign in through the real pages, each with a browser of their own."""

import re
import time

from allauth.mfa.totp.internal.auth import format_hotp_value, hotp_value
from django.core import mail
from django.core.cache import cache
from django.test import Client

from core import outbox
from tests.world import PASSWORD

ENROL = "/accounts/2fa/totp/activate/"
GIVE = "/accounts/2fa/reauthenticate/"


def code_of(secret):
    return format_hotp_value(hotp_value(secret, int(time.time()) // 30))


def mail_to(address):
    outbox.deliver()
    return [message for message in mail.outbox if message.to == [address]]


def subjects(address):
    return [message.subject.removeprefix("[Kenshin] ") for message in mail_to(address)]


def last_link(address):
    """The path of the link in the latest mail that allauth sent to this address, if that has a key."""
    found = re.search(r"/accounts/(confirm-email|password/reset/key)/\S+", mail_to(address)[-1].body)
    return found and found[0]


def api_status(token, path="/api/v1/contracts/"):
    return Client().get(path, headers={"Authorization": f"Bearer {token}"}).status_code


class Browser(Client):
    def post(self, *args, **kwargs):
        cache.clear()  # people here work faster than the rate limits, and than a code's 30 seconds
        return super().post(*args, **kwargs)

    def sign_in(self, email, password=PASSWORD, secret=None):
        self.post("/accounts/login/", {"login": email, "password": password})
        if secret:
            self.post("/accounts/2fa/authenticate/", {"code": code_of(secret)})
        return self

    def ask_for_code(self, email):
        """The code that is mailed, if one is."""
        self.post("/accounts/login/code/", {"email": email})
        found = re.search(r"(?m)^[A-Z0-9-]{6,}$", mail_to(email)[-1].body)
        return found and found[0]

    def enter_code(self, code):
        return self.post("/accounts/login/code/confirm/", {"code": code})

    def enrol(self, password=PASSWORD):
        """Sets up an authenticator app, and returns its secret."""
        self.post("/accounts/reauthenticate/", {"password": password})
        secret = self.get(ENROL).context["form"].secret
        assert self.post(ENROL, {"code": code_of(secret)}).status_code == 302
        return secret

    def recovery_codes(self):
        return self.get("/accounts/2fa/recovery-codes/").context["unused_codes"]

    def make_token(self):
        return self.post("/settings/tokens/", {"name": "夜間の取込"}).context["secret"]

    def ask_for_reset(self, email):
        """The link that is mailed, if one is."""
        self.post("/accounts/password/reset/", {"email": email})
        return last_link(email)

    def follow_reset(self, link, password):
        """Whether the link worked."""
        response = self.get(link)
        if response.status_code == 302:
            self.post(response.url, {"password1": password, "password2": password})
        return response.status_code == 302

    def ask_to_move_to(self, email):
        self.post("/accounts/email/", {"email": email, "action_add": ""})
        return last_link(email)

    def lands_on(self, path):
        """The path at which a visit ends."""
        return self.get(path, follow=True).request["PATH_INFO"]

    @property
    def is_signed_in(self):
        return self.lands_on("/settings/") != "/accounts/login/"
