"""The product as it is, with one more route."""

from junjo.settings import *  # noqa: F403

ROOT_URLCONF = "benchmarks.baselines.floor"
