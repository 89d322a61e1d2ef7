import pytest

from tests.support.environment import POSTGRESQL_URL
from tests.support.servers import Deployment


@pytest.fixture(scope="module", params=["sqlite", pytest.param("postgresql", marks=pytest.mark.exhaustive)])
def target(request, tmp_path_factory):
    """The source is always PostgreSQL, so the run on PostgreSQL tries both kinds of target."""
    server_url = POSTGRESQL_URL if request.param == "postgresql" else ""
    migrated = not request.node.get_closest_marker("empty_database")
    with Deployment(tmp_path_factory.mktemp("target"), server_url, migrated=migrated) as deployment:
        yield deployment
