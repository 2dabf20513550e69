"""Settings, all from environment variables. docs/operations.md lists them."""

import os
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import environ
from django.core.exceptions import ImproperlyConfigured

from portal import data_dir

env = environ.Env()

DATA_DIR = data_dir.locate()
DEMO = data_dir.is_demo(DATA_DIR)


def _service_url(name: str, *schemes: str) -> str:
    # The demo's made-up data must never reach a real database, broker or mail server.
    url = "" if DEMO else os.environ.get(name, "")
    if url and urlsplit(url).scheme not in schemes:
        raise ImproperlyConfigured(f"{name} must start with {schemes[0]}://")
    return url


_package = Path(__file__).resolve().parent
ASSETS_DIR = _package / "assets" if (_package / "assets").is_dir() else _package.parent

DEBUG = env.bool("KENSHIN_DEBUG", default=False)
SECRET_KEY = os.environ.get("KENSHIN_SECRET_KEY") or data_dir.secret_key(DATA_DIR)

INSTALLED_APPS = [
    "portal",
    "billing.console",
    "billing.workflows",
    "billing.lifecycle",
    "billing.payments",
    "billing.statements",
    "billing.ledger",
    "billing.metering",
    "billing.contracts",
    "tariffs.disclosures",
    "tariffs",
    "core",
    "portal.admin_site.StaffAdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "portal.language.LanguageMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "portal.limits.RequestLimitMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "portal.sign_in.StaffSecondFactorMiddleware",
]

ROOT_URLCONF = "portal.urls"
WSGI_APPLICATION = "portal.wsgi.application"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.template.context_processors.i18n",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "portal.context.site",
            ],
            "builtins": [
                "django.templatetags.i18n",
                "core.templatetags.formats",
                "tariffs.templatetags.plans",
            ],
        },
    },
]

STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSETS_DIR / "static"]
# Serving from the packages spares operators a collectstatic step.
WHITENOISE_USE_FINDERS = True

# Database

DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
DATABASES: dict[str, dict[str, Any]]
if _database_url := _service_url("DATABASE_URL", "postgresql", "postgres", "psql", "pgsql"):
    DATABASES = {
        "default": {**env.db_url_config(_database_url), "CONN_MAX_AGE": 300, "CONN_HEALTH_CHECKS": True}
    }
else:
    DATABASES = {
        "default": {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": DATA_DIR / "kenshin.sqlite3",
            "OPTIONS": {
                # SQLite has no row locks, so every transaction takes the write lock at its start.
                "transaction_mode": "IMMEDIATE",
                "timeout": 120,
                # Without recursive triggers, INSERT OR REPLACE would slip past the delete guards.
                "init_command": "PRAGMA journal_mode=WAL; PRAGMA recursive_triggers=ON",
            },
        }
    }

# Jobs and cache

REDIS_URL = _service_url("REDIS_URL", "redis", "rediss")
CACHES = {
    "default": {"BACKEND": "django.core.cache.backends.redis.RedisCache", "LOCATION": REDIS_URL}
    if REDIS_URL
    else {"BACKEND": "django.core.cache.backends.filebased.FileBasedCache", "LOCATION": DATA_DIR / "cache"}
}
DAILY_HOUR = env.int("KENSHIN_DAILY_HOUR", default=6)  # so that no notice arrives in the night
CELERY_APP = "portal.celery.app"
CHUNK_SIZE = env.int("KENSHIN_CHUNK_SIZE", default=2000)

# Address and transport security

SITE_URL = (os.environ.get("KENSHIN_SITE_URL") or "http://127.0.0.1:8000").rstrip("/")
if urlsplit(SITE_URL).scheme not in ("https", "http"):
    raise ImproperlyConfigured("KENSHIN_SITE_URL must start with https://")
SITE_NAME = "見本エナジー" if DEMO else os.environ.get("KENSHIN_SITE_NAME") or "Kenshin"
_host = urlsplit(SITE_URL).hostname or ""
ALLOWED_HOSTS = [_host, "127.0.0.1", "localhost", "[::1]"]
CSRF_TRUSTED_ORIGINS = [SITE_URL]
if SITE_URL.startswith("https://"):
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = [r"^(healthz|readyz)$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
# Rate limits count by the client's address, which a reverse proxy passes on in X-Forwarded-For.
ALLAUTH_TRUSTED_PROXY_COUNT = env.int("KENSHIN_PROXIES", default=int(SITE_URL.startswith("https://")))
MAX_REQUEST_BYTES = DATA_UPLOAD_MAX_MEMORY_SIZE = 2_500_000
MAX_UPLOAD_BYTES = 2 * 1024**3  # for signed-in staff
DATA_UPLOAD_MAX_NUMBER_FIELDS = 5000
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "img-src": ["'self'", "data:"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
        "object-src": ["'none'"],
    }
}

# Accounts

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

# Tariffs, prices and disclosures are published by someone who did not write them.
SECOND_APPROVER = env.bool("KENSHIN_SECOND_APPROVER", default=True)

# API

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "portal.api.authentication.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["rest_framework.parsers.JSONParser"],
    "DEFAULT_PAGINATION_CLASS": "portal.api.base.Pages",
    "DEFAULT_THROTTLE_CLASSES": [
        "rest_framework.throttling.AnonRateThrottle",
        "rest_framework.throttling.UserRateThrottle",
    ],
    "DEFAULT_THROTTLE_RATES": {"anon": "120/min", "user": "600/min"},
    "NUM_PROXIES": ALLAUTH_TRUSTED_PROXY_COUNT,
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "portal.api.errors.handle",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Kenshin API",
    "DESCRIPTION": "Whole yen are integers. Amounts with decimals are strings. Dates are Japanese dates.",
    "VERSION": "1",
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
}

# Mail

DEFAULT_FROM_EMAIL = os.environ.get("KENSHIN_MAIL_FROM") or f"no-reply@{_host}"
EMAIL_TIMEOUT = 30
if _email_url := _service_url("EMAIL_URL", "smtp+tls", "smtp+ssl", "smtp", "smtps"):
    vars().update(env.email_url_config(_email_url))
else:
    EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    EMAIL_FILE_PATH = DATA_DIR / "mail"

# Language and time

LANGUAGE_CODE = "ja"
LANGUAGES = [("ja", "日本語"), ("en", "English")]
LOCALE_PATHS = [ASSETS_DIR / "locale"]
LANGUAGE_COOKIE_AGE = 365 * 24 * 3600
COMMAND_LANGUAGE = os.environ.get("KENSHIN_LANGUAGE") or LANGUAGE_CODE
TIME_ZONE = "Asia/Tokyo"
USE_TZ = True

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"json": {"()": "core.logs.JsonFormatter"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "json"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    # Django would otherwise print its own lines too when debugging, and mail them to ADMINS.
    "loggers": {"django": {"handlers": [], "level": "WARNING"}},
}
