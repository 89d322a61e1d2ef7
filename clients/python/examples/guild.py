"""Found a guild and promote a recruit. Set JUNJO_API_KEY and JUNJO_BASE_URL, then run this file."""

from junjo_client import Junjo

with Junjo() as junjo:
    guild = junjo.groups.create(kind="guild", name="Night Otters", creator_user_id="ada", max_members=30)
    officer = junjo.roles.create(guild.id, name="Officer", priority=10)
    junjo.roles.grant(officer.id, "guild.kick")

    with junjo.groups.subscribe(guild.id) as events:
        junjo.members.add(guild.id, "bo", role_id=officer.id, actor_user_id="ada")
        print("Live:", next(events).type)

    for player in ("ada", "bo"):
        print(f"May {player} kick?", junjo.can(player, guild.id, "guild.kick"))

    for entry in junjo.audit.iterate(guild.id, actions=["member.joined"]):
        print(f"{entry.target_id} joined at {entry.created_at:%H:%M} UTC")
