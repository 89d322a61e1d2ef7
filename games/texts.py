"""Text that a player writes for others to read. An app that moderates it adds a check in its `ready`."""

from collections.abc import Callable, Mapping

from games.actors import Actor

# Each is given the game's id, the player's, and the texts by their fields' names on the wire. It may raise.
TEXT_CHECKS: list[Callable[[str, str, Mapping[str, str]], None]] = []


def check_texts(game_id: str, actor: Actor, texts: Mapping[str, str | None]) -> None:
    """For new or changed texts only. What the server writes in its own name is not checked."""
    written = {field: text for field, text in texts.items() if text}
    if written and actor.is_acting:
        for check in TEXT_CHECKS:
            check(game_id, str(actor.user_id), written)
