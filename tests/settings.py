"""The product's settings, in a throwaway data folder. DATABASE_URL, if set, names the PostgreSQL server."""

import atexit
import os
import shutil
import tempfile

for _name in [name for name in os.environ if name.startswith(("KENSHIN_", "REDIS_URL", "EMAIL_URL"))]:
    del os.environ[_name]
os.environ["KENSHIN_DATA_DIR"] = _folder = tempfile.mkdtemp(prefix="kenshin-tests-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)

from portal.settings import *  # noqa: E402, F403
from portal.settings import DATABASES  # noqa: E402

# A file, not memory, so that the live server's threads each get a connection.
DATABASES["default"]["TEST"] = {
    "NAME": f"test_kenshin_{os.getpid()}" if os.environ.get("DATABASE_URL") else f"{_folder}/test.sqlite3"
}
DATABASES["default"]["CONN_MAX_AGE"] = 0
CACHES = {"default": {"BACKEND": "django.core.cache.backends.locmem.LocMemCache"}}
STAFF_SECOND_FACTOR = False  # one test turns it on
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
