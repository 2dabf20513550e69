"""The database, the cache and the jobs."""

from typing import Any

from portal.settings.environment import DATA_DIR, env, service_url
from portal.settings.redis_url import with_tls_checks

# Database

DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
DATABASES: dict[str, dict[str, Any]]
if _database_url := service_url("DATABASE_URL", "postgresql", "postgres", "psql", "pgsql"):
    DATABASES = {
        "default": {**env.db_url_config(_database_url), "CONN_MAX_AGE": 300, "CONN_HEALTH_CHECKS": True}
    }
    # psycopg would wait over two minutes for a host that is gone.
    DATABASES["default"].setdefault("OPTIONS", {}).setdefault("connect_timeout", 10)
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

REDIS_URL = with_tls_checks(service_url("REDIS_URL", "redis", "rediss"))
CACHES: dict[str, dict[str, Any]]
if REDIS_URL:
    CACHES = {
        "default": {
            "BACKEND": "core.cache.RedisWithFolderCache",
            "LOCATION": REDIS_URL,
            "OPTIONS": {"folder": DATA_DIR / "cache"},
        }
    }
else:
    CACHES = {"default": {"BACKEND": "core.cache.FolderCache", "LOCATION": DATA_DIR / "cache"}}
DAILY_HOUR = env.int("KENSHIN_DAILY_HOUR", default=6)  # so that no notice arrives in the night
CELERY_APP = "portal.celery.app"
CHUNK_SIZE = env.int("KENSHIN_CHUNK_SIZE", default=2000)
