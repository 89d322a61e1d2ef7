from junjo import __version__


def test_the_root_names_the_server(anonymous):
    assert anonymous.get("/").ok() == {"name": "junjo-server", "version": __version__}


def test_a_real_server_is_healthy_and_knows_a_new_key(server):
    assert server.api().get("/healthz").ok()["status"] == "ok"
    game = server.new_game()
    assert game.get("/v1/whoami").ok()["gameId"] == game.game_id
