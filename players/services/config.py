"""Changing the `signIn` and `players` sections of a game's config. Call these through `change_config`."""

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import permutations
from typing import Any

from django.conf import settings
from django.db import transaction

from events.webhooks.addresses import parse_url
from games.models import Game
from junjo.errors import Invalid
from junjo.text import camel_case
from players import limits
from players.models import GUEST_PREFIX, PlayerSettings, SignInProvider
from players.providers.presets import SHARED_ISSUERS
from players.queries.config import get_providers

MAX_PROVIDERS = 20


def update_player_settings(game: Game, changes: Mapping[str, int]) -> None:
    row, _ = PlayerSettings.objects.update_or_create(game=game, defaults=changes)
    transaction.on_commit(partial(limits.note_request_rate, game.id, row.requests_per_minute))


def update_providers(game: Game, changes: Mapping[str, Mapping[str, Any] | None]) -> None:
    """None removes a provider, which ends its tokens. Otherwise only the fields that are given change."""
    stored = {provider.name: provider for provider in get_providers(game.id)}
    wanted = dict(stored)
    for name, given in changes.items():
        if given is None:
            wanted.pop(name, None)
        else:
            wanted[name] = _changed_provider(game, name, stored.get(name), given)
    if len(wanted) > MAX_PROVIDERS:
        raise Invalid({"config.signIn": f"can have at most {MAX_PROVIDERS} providers"})
    _check_prefixes(wanted, changes)
    game.sign_in_providers.exclude(id__in=[provider.id for provider in wanted.values()]).delete()
    for name in changes.keys() & wanted.keys():
        wanted[name].save()


def _changed_provider(
    game: Game, name: str, stored: SignInProvider | None, given: Mapping[str, Any]
) -> SignInProvider:
    values = dict(given)
    guests = values.pop("guests", bool(stored and stored.guests and not values))
    # Guests and an issuer have different players, so turning one into the other is a replacement.
    provider = stored if stored and stored.guests == guests else SignInProvider(game=game, name=name)
    if guests:
        provider.guests, provider.user_id_prefix = True, GUEST_PREFIX
        problems = dict.fromkeys(values, "cannot be given for guests")
    else:
        # Keys have one source, so giving either drops the other.
        if values.get("jwks_url") or values.get("secret"):
            provider.jwks_url = provider.secret = None
        for field, value in values.items():
            setattr(provider, field, value)
        problems = dict(_issuer_problems(provider, values, is_new=provider is not stored))
    if problems:
        raise Invalid({_path(name, field): problem for field, problem in problems.items()})
    return provider


def _issuer_problems(
    provider: SignInProvider, given: Mapping[str, Any], *, is_new: bool
) -> Iterator[tuple[str, str]]:
    if provider.issuer is None:
        yield "issuer", 'is required, unless the provider is {"guests": true}'
    if is_new and "audience" not in given:
        yield "audience", "is required; send null for an issuer whose tokens have no `aud`"
    elif provider.audience is None and str(provider.issuer).startswith(SHARED_ISSUERS):
        yield "audience", "is required for this issuer, whose keys also sign other games' tokens"
    if (provider.jwks_url is None) == (provider.secret is None):
        yield "jwks_url", "give either this or `secret`"
    elif given.get("jwks_url") and (problem := _url_problem(given["jwks_url"])):
        yield "jwks_url", problem


def _url_problem(url: str) -> str | None:
    try:
        target = parse_url(url)
    except ValueError:
        return "must be a valid https:// URL"
    if (target.is_plainly_private or target.scheme != "https") and not settings.WEBHOOK_ALLOW_PRIVATE_HOSTS:
        return "must be an https:// URL of a public host (see WEBHOOK_ALLOW_PRIVATE_HOSTS)"
    return None


def _check_prefixes(providers: Mapping[str, SignInProvider], changed: Mapping[str, Any]) -> None:
    """Two issuers' `1234` are two people, so no two providers may be able to make the same id."""
    for one, other in permutations(providers.values(), 2):
        prefix = one.user_id_prefix
        if prefix == other.user_id_prefix or (prefix and other.user_id_prefix.startswith(prefix)):
            at_fault, rival = (one, other) if one.name in changed else (other, one)
            problem = (
                f"{at_fault.user_id_prefix!r} overlaps {rival.user_id_prefix!r}, the prefix of"
                f" {rival.name!r}. No two may be the same, and none may begin another unless it is empty"
            )
            raise Invalid({_path(at_fault.name, "user_id_prefix"): problem})


def _path(name: str, field: str) -> str:
    return f"config.signIn.{name}.{camel_case(field)}"
