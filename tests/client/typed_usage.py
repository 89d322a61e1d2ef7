"""Read by mypy, never run. An ignore that is not needed is an error, so those lines must be mistakes."""

from collections.abc import AsyncIterator, Iterator
from datetime import datetime
from typing import assert_type

from junjo_client import AsyncJunjo, AuditEntry, Event, Group, Junjo, Member, Page, Role, Verdict, events


def blocking(junjo: Junjo) -> None:
    assert_type(junjo.groups.get("g"), Group)
    assert_type(junjo.groups.hard_delete("g"), None)
    assert_type(junjo.roles.list("g"), list[Role])
    assert_type(junjo.audit.list("g", actions=[]), Page[AuditEntry])
    assert_type(junjo.audit.list("g").items[0].created_at, datetime)
    assert_type(junjo.members.iterate("g", status="active"), Iterator[Member])
    assert_type(junjo.can("ada", "g", "kick"), bool)
    assert_type(junjo.webhooks.verify(b"", {"a": "b"}, "secret"), Event)
    with junjo.groups.subscribe("g") as stream:
        match next(stream):
            case events.MemberJoined(member=member):
                assert_type(member, Member)
    junjo.groups.create(kind="guild")  # type: ignore[call-arg]
    junjo.groups.update("g", name=None)  # type: ignore[arg-type]
    junjo.groups.iterate(visibility="hidden")  # type: ignore[arg-type]


async def awaited(junjo: AsyncJunjo) -> None:
    assert_type(await junjo.groups.get("g"), Group)
    assert_type(await junjo.permissions.check("ada", "g", "kick"), Verdict)
    assert_type(await junjo.can("ada", "g", "kick"), bool)
    assert_type(junjo.members.iterate("g"), AsyncIterator[Member])
    async with junjo.groups.subscribe("g") as stream:
        async for event in stream:
            assert_type(event, Event)
    await junjo.groups.get("g", veiwer="ada")  # type: ignore[call-arg]
    junjo.members.kick("g", "ada")  # type: ignore[unused-coroutine]
