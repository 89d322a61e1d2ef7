"""Settings, all from the environment. docs/configuration.md describes each variable."""

from junjo.settings.apps import *  # noqa: F403
from junjo.settings.audit import *  # noqa: F403
from junjo.settings.base import *  # noqa: F403
from junjo.settings.console import *  # noqa: F403
from junjo.settings.openapi import *  # noqa: F403
from junjo.settings.operations import *  # noqa: F403
from junjo.settings.security import *  # noqa: F403
from junjo.settings.signin import *  # noqa: F403
