"""Settings, all from environment variables. docs/operations.md lists them."""

import os
from pathlib import Path

from portal import data_dir
from portal.settings.api import *
from portal.settings.approval import *
from portal.settings.environment import *
from portal.settings.mail import *
from portal.settings.services import *
from portal.settings.sign_in import *
from portal.settings.transport import *

_package = Path(__file__).resolve().parent.parent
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
    "allauth.usersessions",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
]

MIDDLEWARE = [
    "portal.site_address.SiteAddressMiddleware",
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
    "portal.sign_in.second_factor.StaffSecondFactorMiddleware",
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

# Language and time

LANGUAGE_CODE = "ja"
LANGUAGES = [("ja", "日本語"), ("en", "English")]
LOCALE_PATHS = [ASSETS_DIR / "locale", ASSETS_DIR / "locale/allauth"]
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
