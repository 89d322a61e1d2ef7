"""`inspect` and `mock` find ordinary methods on both clients."""

import inspect
from collections.abc import AsyncIterator, Iterator
from typing import get_type_hints
from unittest import mock

import pytest

from junjo_client import AsyncJunjo, AuditEntry, Junjo, Page, Verdict


@pytest.mark.parametrize("instance", [True, False])
def test_an_autospec_checks_names_and_arguments(instance):
    spec = mock.create_autospec(Junjo, instance=instance)
    junjo = spec if instance else spec("jk_a.b")
    junjo.can.return_value = True
    assert junjo.can("ada", "g", "kick") is True
    junjo.members.kick("g", "ada", reason="idle")
    junjo.members.kick.assert_called_once_with(group_id="g", user_id="ada", reason="idle")
    junjo.webhooks.verify(b"", {}, "secret")
    for mistake in (junjo.can, junjo.members.kick, junjo.members.iterate, junjo.groups.subscribe):
        with pytest.raises(TypeError, match="missing a required argument"):
            mistake()
    assert not hasattr(junjo.members, "expel")


def test_an_autospec_of_the_async_client_is_awaited(portal):
    junjo = mock.create_autospec(AsyncJunjo, instance=True)
    junjo.can.return_value = junjo.permissions.check_batch.return_value = junjo.groups.get.return_value = 7
    junjo.members.iterate.return_value = "not awaited"

    async def play():
        calls = junjo.can("ada", "g", "kick"), junjo.permissions.check_batch([]), junjo.groups.get("g")
        return [await call for call in calls]

    assert portal.call(play) == [7, 7, 7]
    assert junjo.members.iterate("g") == "not awaited"


def test_a_method_or_a_resource_can_be_patched_on_the_class():
    with (
        mock.patch.object(Junjo.groups, "get", autospec=True) as get,
        mock.patch.object(Junjo, "bans") as bans,
        Junjo("jk_a.b") as junjo,
    ):
        assert junjo.acting_as("ada").groups.get("g") is get.return_value
        assert junjo.bans is bans


@pytest.mark.parametrize(("client", "iterator"), [(Junjo, Iterator), (AsyncJunjo, AsyncIterator)])
def test_methods_show_their_own_name_arguments_result_and_docstring(client, iterator):
    junjo = client("jk_a.b")
    assert list(inspect.signature(client.can).parameters)[:2] == ["self", "user_id"]
    assert list(inspect.signature(junjo.audit.list).parameters)[:2] == ["group_id", "limit"]
    for method, name, result in [
        (junjo.can, "can", bool),
        (junjo.audit.list, "list", Page[AuditEntry]),
        (junjo.audit.iterate, "iterate", iterator[AuditEntry]),
        (junjo.permissions.check_batch, "check_batch", list[Verdict]),
    ]:
        assert (method.__name__, inspect.ismethod(method)) == (name, True)
        assert inspect.signature(method).return_annotation == get_type_hints(method)["return"] == result
    assert inspect.iscoroutinefunction(junjo.audit.list) == (client is AsyncJunjo)
    assert "newest first" in junjo.audit.list.__doc__
