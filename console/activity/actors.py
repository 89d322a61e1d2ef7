"""Who is behind an audit entry, in words."""

from collections.abc import Iterable, Mapping

from audit.models import AuditEntry
from games.actors import ActorType
from games.models import ApiKey


def key_names(entries: Iterable[AuditEntry]) -> dict[str, str]:
    key_ids = {entry.actor_name for entry in entries if entry.actor_type == ActorType.KEY}
    return {key.id: key.name or key.prefix for key in ApiKey.objects.filter(id__in=key_ids)}


def actor_in_words(entry: AuditEntry, keys: Mapping[str, str]) -> str:
    """Empty for an entry from before actors were recorded."""
    match entry.actor_type:
        case ActorType.KEY:
            return f"the key {keys[entry.actor_name]}" if entry.actor_name in keys else "a key"
        case ActorType.ADMIN:
            return "the admin API"
        case ActorType.SYSTEM:
            return f"Junjo ({entry.actor_name})" if entry.actor_name else "Junjo"
        case ActorType.PLAYER | ActorType.OPERATOR:
            return f"the {entry.actor_type} {entry.actor_name}"
    return ""
