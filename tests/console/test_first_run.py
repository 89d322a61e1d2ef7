import re

import httpx
import pytest


def signs_in(server, password):
    with httpx.Client(base_url=server.url, trust_env=False, timeout=60) as browser:
        token = browser.get("/console/login/").cookies["csrftoken"]
        form = {"username": "admin", "password": password, "csrfmiddlewaretoken": token}
        return browser.post("/console/login/", data=form).status_code == 302


@pytest.mark.one_database
def test_the_first_start_prints_the_password_once_and_a_later_one_can_add_the_demo(deployment):
    first = deployment.serve()
    password = re.search(r'operator "admin".*\n  (\S+)', first.output)[1]
    assert f"The console is at {first.url}/console/" in first.output
    assert signs_in(first, password)
    (my_game,) = first.admin.get("/v1/admin/games").ok()["items"]
    first.stop()

    second = deployment.serve("--demo", JUNJO_ADMIN_PASSWORD="too late to matter")
    assert password not in second.output
    assert "operator" not in second.output
    assert signs_in(second, password)
    games = second.admin.get("/v1/admin/games").ok()["items"]
    assert my_game in games
    assert sum(game["groupCount"] > 0 for game in games) == 4
