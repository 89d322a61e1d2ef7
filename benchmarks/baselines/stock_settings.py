"""Junjo's models under the settings that `startproject` and DRF give."""

import dj_database_url

from junjo.settings import *  # noqa: F403
from junjo.settings import DATA_DIR

DATABASES = {
    "default": dict(dj_database_url.config() or dj_database_url.parse(f"sqlite:///{DATA_DIR}/junjo.sqlite3"))
}
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]
REST_FRAMEWORK = {}
ROOT_URLCONF = "benchmarks.baselines.stock"
