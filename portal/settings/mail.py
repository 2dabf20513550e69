"""The sender, and the relay that takes the mail. docs/mail.md says what each scheme does."""

import os
from typing import Any
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

from portal.settings.environment import DATA_DIR, DEMO, SITE_HOST, SITE_URL, env, service_url

_STARTTLS_PORTS = (25, 587)


def relay_settings(url: str) -> dict[str, Any]:
    try:
        found = env.email_url_config(url)
    except ValueError:  # its message would quote a part of the password
        found = {}
    parts = urlsplit(url)
    if not found.get("EMAIL_HOST") or "@" in parts.path + parts.query + parts.fragment:
        raise ImproperlyConfigured(
            "EMAIL_URL must look like smtp+tls://user:password@host:587, "
            "with any / ? # in the user or password percent-encoded"
        )
    # django-environ takes smtps to mean STARTTLS, as version 0.1.0 therefore did.
    if parts.scheme == "smtps" and found["EMAIL_PORT"] not in _STARTTLS_PORTS:
        found.update(
            EMAIL_BACKEND="core.outbox.backends.SmtpsBackend", EMAIL_USE_TLS=False, EMAIL_USE_SSL=True
        )
    found["EMAIL_PORT"] = found["EMAIL_PORT"] or (465 if found.get("EMAIL_USE_SSL") else 25)
    return found


DEFAULT_FROM_EMAIL = os.environ.get("KENSHIN_MAIL_FROM") or f"no-reply@{SITE_HOST}"
EMAIL_TIMEOUT = 30
_email_url = service_url("EMAIL_URL", "smtp+tls", "smtp+ssl", "smtp", "smtps")
MAIL_RELAY_SET = bool(_email_url)
if MAIL_RELAY_SET:
    vars().update(relay_settings(_email_url))
elif SITE_URL.startswith("https://") and not DEMO:
    EMAIL_BACKEND = "core.outbox.backends.NoRelayBackend"
else:
    EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    EMAIL_FILE_PATH = DATA_DIR / "mail"
