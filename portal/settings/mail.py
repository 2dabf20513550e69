"""The sender, and the relay that takes the mail."""

import os

from portal.settings.environment import DATA_DIR, SITE_HOST, env, service_url

DEFAULT_FROM_EMAIL = os.environ.get("KENSHIN_MAIL_FROM") or f"no-reply@{SITE_HOST}"
EMAIL_TIMEOUT = 30
if _email_url := service_url("EMAIL_URL", "smtp+tls", "smtp+ssl", "smtp", "smtps"):
    vars().update(env.email_url_config(_email_url))
else:
    EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    EMAIL_FILE_PATH = DATA_DIR / "mail"
