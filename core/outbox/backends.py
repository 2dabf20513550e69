"""Mail backends for what Django's own do not cover. `portal.settings.mail` picks one."""

import ssl
from typing import Any

from django.core.mail.backends import base, smtp


class NoRelayError(OSError):
    pass


class NoRelayBackend(base.BaseEmailBackend):
    """For a real site that has no relay yet. It takes nothing, so that the mail waits."""

    def open(self) -> bool:
        raise NoRelayError("EMAIL_URL is not set")

    def send_messages(self, email_messages: Any) -> int:
        return self.open()


class SmtpsBackend(smtp.EmailBackend):
    """TLS from the first byte, or STARTTLS if the port turns out to greet in plain text. Never neither."""

    def open(self) -> bool | None:
        try:
            return super().open()
        except ssl.SSLError as error:
            if self.use_tls or isinstance(error, ssl.SSLCertVerificationError):
                raise
        self.use_ssl, self.use_tls = False, True
        return super().open()
