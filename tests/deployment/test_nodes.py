import secrets

import pytest

from tests.deployment.signing_in import browser, first_login, is_signed_in, sign_in

pytestmark = pytest.mark.postgresql


@pytest.mark.empty_database
def test_nodes_that_start_together_set_up_once_and_act_as_one(deployment):
    shared = {"JUNJO_SECRET_KEY": secrets.token_hex(32)}
    # On SQLite they share a folder, since that is where the database is.
    folders = [deployment.folder / (f"node{n}" if deployment.database_url else "data") for n in range(3)]
    nodes = [deployment.start("serve", JUNJO_DATA_DIR=folder, **shared) for folder in folders]
    for node in nodes:
        node.wait_until_ready()

    assert sum("Created the game" in node.output for node in nodes) == 1
    assert not any("Traceback" in node.output for node in nodes)
    assert len(nodes[2].admin.get("/v1/admin/games").ok()["items"]) == 1
    with browser(nodes[0].url) as operator:
        sign_in(operator, *first_login(*nodes))
        operator.base_url = nodes[1].url
        assert is_signed_in(operator)
