"""Logins, and django-allauth."""

from datetime import timedelta

from portal.settings.environment import DEMO, env

AUTH_USER_MODEL = "core.User"
AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_REDIRECT_URL = "/"

ACCOUNT_ADAPTER = "portal.sign_in.adapters.AccountAdapter"
ACCOUNT_FORMS = {
    "signup": "portal.sign_in.forms.SignupForm",
    "reset_password": "portal.sign_in.forms.ResetPasswordForm",
    "request_login_code": "portal.sign_in.forms.RequestLoginCodeForm",
}
ACCOUNT_PASSWORD_RESET_TOKEN_GENERATOR = "portal.sign_in.reset_links.ResetLinks"
ACCOUNT_LOGIN_METHODS = {"email"}
ACCOUNT_SIGNUP_FIELDS = ["email*", "password1*", "password2*"]
ACCOUNT_USER_MODEL_USERNAME_FIELD = None
ACCOUNT_EMAIL_VERIFICATION = "mandatory"
ACCOUNT_LOGIN_ON_EMAIL_CONFIRMATION = True
ACCOUNT_RATE_LIMITS = {
    "link_code": "10/h/user,30/h/ip",
    "join": "30/h/ip",
    "ask_for_link": "20/h/ip,3/h/key",
    "apply": "10/h/user",
}
ACCOUNT_CHANGE_EMAIL = True  # a verified new address replaces the old one
ACCOUNT_REAUTHENTICATION_REQUIRED = True

MAILED_CODE_LIFE = timedelta(minutes=10)  # carriers' mail can take minutes to arrive
ACCOUNT_LOGIN_BY_CODE_ENABLED = True
ACCOUNT_LOGIN_BY_CODE_TIMEOUT = int(MAILED_CODE_LIFE.total_seconds())

MFA_ADAPTER = "portal.sign_in.adapters.FactorAdapter"
MFA_FORMS = {"add_webauthn": "portal.sign_in.forms.AddPasskeyForm"}
MFA_SUPPORTED_TYPES = ["totp", "webauthn", "recovery_codes"]
MFA_PASSKEY_LOGIN_ENABLED = True
MFA_TOTP_TOLERANCE = 1  # so that a code still works if it changes while it is being typed
# Or nobody with a factor could change their address. `portal.sign_in.forms` closes what this would open.
MFA_ALLOW_UNVERIFIED_EMAIL = True

STAFF_SECOND_FACTOR = env.bool("KENSHIN_STAFF_SECOND_FACTOR", default=not DEMO)
STAFF_TOKEN_LIFE = timedelta(days=90)
