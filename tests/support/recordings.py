"""Comparing a response with one that another server gave."""


def comparable(value, like, name=""):
    """Less the fields that `like` lacks, the wording of errors and the order of a member's roles."""
    if isinstance(value, dict) and isinstance(like, dict) and name not in ("metadata", "payload"):
        wanted = like.keys() - ({"message"} if "code" in like and "status" in like else set())
        return {key: comparable(value.get(key, "(missing)"), like[key], key) for key in wanted}
    if isinstance(value, list) and isinstance(like, list) and len(value) == len(like):
        items = [comparable(*pair) for pair in zip(value, like, strict=True)]
        return sorted(items, key=repr) if name == "roles" else items
    return value
