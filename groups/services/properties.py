"""Setting a group's properties, and keeping them true to what its kind's policy declares."""

from collections.abc import Iterable, Mapping

from django.db.models import Count, Q, QuerySet

from games.texts import check_texts
from groups.models import Group, PropertyEntry
from groups.models.properties import TYPE_OF, PropertyType, PropertyValue, StoredProperties
from groups.rules.policy import Policy
from groups.rules.properties import key_of, keys_of_type, problem_with_value
from groups.services.change import GroupChange
from groups.services.locks import hold_policy, lock_names
from junjo.db.saving import insert
from junjo.errors import Invalid, PropertyConflict, PropertyTaken
from junjo.names.lookalikes import name_keys
from junjo.names.validation import check_chosen_name

# None removes a value.
PropertyEdits = Mapping[str, PropertyValue | None]


def set_properties(change: GroupChange, edits: PropertyEdits) -> StoredProperties | None:
    """Check and index the edits. Returns what the caller must store on the group, if anything changes."""
    if not edits:
        return None
    group, policy = change.group, hold_policy(change.group)
    rules, before = policy.properties or {}, group.stored_properties or {}
    problems = {name: problem_with_value(rules.get(name), value) for name, value in edits.items()}
    if any(problems.values()):
        raise Invalid({f"properties.{name}": problem for name, problem in problems.items() if problem})
    changed = {name: value for name, value in edits.items() if not _is_same(before.get(name), value)}
    if not changed:
        return None
    texts = {name: value for name, value in changed.items() if isinstance(value, str)}
    for name in policy.unique_properties & texts.keys():
        check_chosen_name(texts[name], by_player=change.actor.is_acting, field=f"properties.{name}")
    written = {f"properties.{name}": text for name, text in texts.items() if "choices" not in rules[name]}
    check_texts(group.game_id, change.actor, written)
    entries = [entry_for(group, name, value) for name, value in changed.items() if value is not None]
    _check_not_taken(group, policy, entries)
    if replaced := changed.keys() & before.keys():
        group.property_entries.filter(name__in=replaced).delete()
    insert(*entries)
    merged = {name: value for name, value in {**before, **changed}.items() if value is not None}
    return StoredProperties(merged, policy.property_types)


def check_properties_are_free(group: Group) -> None:
    """For a deleted group that is to come back, whose unique values others were free to take."""
    if group.stored_properties:
        _check_not_taken(group, hold_policy(group), group.property_entries.order_by("name"))


def check_stored_values_fit(game_id: str, kind: str, before: Policy, after: Policy) -> None:
    """Call it with the policy locked. Hidden values count, since declaring them shows them again."""
    for name, type_ in after.property_types.items():
        entries = _entries_of(game_id, kind, name)
        is_new_type = before.property_types.get(name) != type_
        for other in set(PropertyType) - {PropertyType(type_)} if is_new_type else ():
            if group_id := entries.filter(key__range=keys_of_type(other)).values_list("group_id")[:1]:
                raise PropertyConflict(name, f"the group {group_id[0][0]} has a {other} value for {name}")
        is_newly_unique = is_new_type or name not in before.unique_properties
        if name in after.unique_properties and is_newly_unique and (pair := _two_that_clash(entries)):
            raise PropertyConflict(name, f"the groups {pair[0]} and {pair[1]} have the same {name}")


def entry_for(group: Group, name: str, value: PropertyValue) -> PropertyEntry:
    entry = PropertyEntry(group_id=group.id, game_id=group.game_id, name=name, key=key_of(value))
    if isinstance(value, str):
        _, entry.scripts, entry.skeleton, entry.folded_skeleton = name_keys(value)
    return entry


def _is_same(old: PropertyValue | None, new: PropertyValue | None) -> bool:
    """By type too, since True equals 1."""
    return old == new and TYPE_OF.get(type(old)) == TYPE_OF.get(type(new))


def _entries_of(game_id: str, kind: str, name: str) -> QuerySet[PropertyEntry]:
    return PropertyEntry.objects.filter(
        game_id=game_id, name=name, group__kind=kind, group__soft_deleted_at=None
    )


def _check_not_taken(group: Group, policy: Policy, entries: Iterable[PropertyEntry]) -> None:
    unique = [entry for entry in entries if entry.name in policy.unique_properties]
    if unique:
        lock_names(group.game_id, group.kind)
    for entry in unique:
        others = _entries_of(group.game_id, group.kind, entry.name).exclude(group_id=group.id)
        # One at a time, so that each reads its own index.
        if any(others.filter(clash).exists() for clash in _clashes_with(entry)):
            raise PropertyTaken(
                entry.name, f"another group of this kind has that {entry.name}, or one that looks like it"
            )


def _clashes_with(entry: PropertyEntry) -> list[Q]:
    """The rule of `NameKeys`."""
    skeletons = {"skeleton": entry.skeleton, "folded_skeleton": entry.folded_skeleton}
    lookalikes = [Q(pair) & ~Q(scripts=entry.scripts) for pair in skeletons.items() if entry.skeleton]
    return [Q(key=entry.key), *lookalikes]


def _two_that_clash(entries: QuerySet[PropertyEntry]) -> list[str]:
    """Their groups' ids, or none."""
    for same, differing in (("key", "group"), ("skeleton", "scripts"), ("folded_skeleton", "scripts")):
        shared = entries.values(same).annotate(count=Count(differing, distinct=True)).filter(count__gt=1)
        for row in shared.order_by()[:1]:
            return list(entries.filter(**{same: row[same]}).values_list("group_id", flat=True)[:2])
    return []
