from types import NoneType

from junjo_client._binding import Resource, Transport, operation
from junjo_client._calls import Call, read, write
from junjo_client._wire import UNSET, Unset, changes, given, path
from junjo_client.models import Role

ROLES = "groups/{}/roles"
ROLE = "roles/{}"


class Roles(Resource[Transport]):
    @operation
    def create(
        self,
        group_id: str,
        *,
        name: str,
        priority: int,
        color: str | None = None,
        is_default: bool | None = None,
        idempotency_key: str | None = None,
    ) -> Call[Role]:
        """`is_default` is only a label: newcomers get the role that the group's `default_role_id` names."""
        body = given(name=name, priority=priority, color=color, is_default=is_default)
        return write("POST", path(ROLES, group_id), Role, idempotency_key, body)

    @operation
    def get(self, role_id: str) -> Call[Role]:
        return read(path(ROLE, role_id), Role)

    @operation
    def update(
        self,
        role_id: str,
        *,
        name: str | Unset = UNSET,
        priority: int | Unset = UNSET,
        color: str | Unset | None = UNSET,
        is_default: bool | Unset = UNSET,
        idempotency_key: str | None = None,
    ) -> Call[Role]:
        """Change the fields that are given. None clears the colour."""
        body = changes(name=name, priority=priority, color=color, is_default=is_default)
        return write("PATCH", path(ROLE, role_id), Role, idempotency_key, body)

    @operation
    def delete(self, role_id: str, *, idempotency_key: str | None = None) -> Call[None]:
        """Refused while any member, or former member, holds it."""
        return write("DELETE", path(ROLE, role_id), NoneType, idempotency_key)

    @operation
    def grant(self, role_id: str, permission: str, *, idempotency_key: str | None = None) -> Call[Role]:
        body = given(permission=permission)
        return write("POST", path(f"{ROLE}/permissions", role_id), Role, idempotency_key, body)

    @operation
    def revoke(self, role_id: str, permission: str, *, idempotency_key: str | None = None) -> Call[Role]:
        return write("DELETE", path(ROLE + "/permissions/{}", role_id, permission), Role, idempotency_key)

    @operation
    def list(self, group_id: str) -> Call[list[Role]]:
        """Highest priority first."""
        return read(path(ROLES, group_id), list[Role])
