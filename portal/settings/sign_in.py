"""Logins, and django-allauth."""

from portal.settings.environment import DEMO, SITE_NAME, env

AUTH_USER_MODEL = "core.User"
AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_REDIRECT_URL = "/"
ACCOUNT_ADAPTER = "portal.sign_in.AccountAdapter"
ACCOUNT_LOGIN_METHODS = {"email"}
ACCOUNT_SIGNUP_FIELDS = ["email*", "password1*", "password2*"]
ACCOUNT_USER_MODEL_USERNAME_FIELD = None
ACCOUNT_EMAIL_VERIFICATION = "mandatory"
ACCOUNT_LOGIN_ON_EMAIL_CONFIRMATION = True
ACCOUNT_RATE_LIMITS = {"link_code": "10/h/user,30/h/ip", "apply": "10/h/user"}
MFA_TOTP_ISSUER = SITE_NAME
STAFF_SECOND_FACTOR = env.bool("KENSHIN_STAFF_SECOND_FACTOR", default=not DEMO)
ACCOUNT_EMAIL_SUBJECT_PREFIX = f"[{SITE_NAME}] "
