"""The product's settings, with a throwaway data folder. Set TEST_DATABASE_URL to test on PostgreSQL."""

import atexit
import gc
import os
import shutil
import tempfile

from tests.support.environment import ADMIN_TOKEN, POSTGRESQL_URL, without_junjo_settings

# The collector would spend a fifth of the start walking modules, none of which is garbage.
gc.set_threshold(50_000)

_data_dir = tempfile.mkdtemp(prefix="junjo-tests-")
atexit.register(shutil.rmtree, _data_dir, ignore_errors=True)

_environment = without_junjo_settings()
os.environ.clear()
os.environ.update(
    _environment, JUNJO_DATA_DIR=_data_dir, JUNJO_ADMIN_TOKEN=ADMIN_TOKEN, DATABASE_URL=POSTGRESQL_URL
)

from junjo.settings import *  # noqa: E402, F403
from junjo.settings import DATABASES  # noqa: E402

# A file even for SQLite, so that threads get connections and locks of their own.
_name = f"junjo_test_{os.getpid()}" if POSTGRESQL_URL else f"{_data_dir}/test.sqlite3"
DATABASES["default"]["TEST"] = {"NAME": _name}
BAKER_CUSTOM_FIELDS_GEN = {
    "junjo.db.fields.ExactTextField": "junjo.db.fields.new_id",
    "junjo.db.fields.JsonTextField": "builtins.dict",
}
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# Otherwise each new test client has WhiteNoise read the folders of static files.
WHITENOISE_AUTOREFRESH = True
