"""Adding, changing and removing operators. There is always an owner left to do it."""

import secrets

from axes.utils import reset
from django.contrib.auth.hashers import make_password
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.db import IntegrityError, transaction

from games.models import Game
from junjo.db.saving import save_fields
from junjo.errors import BadRequest, Invalid, NotFound
from junjo.names.folding import fold_case
from junjo.text import validation_error_in
from operators.lockout import counted_name
from operators.models import GameRole, Operator, OperatorRole


def random_password() -> str:
    return secrets.token_urlsafe(15)


def hash_chosen_password(password: str, username: str) -> str:
    """Hashing is slow on purpose, so the services take hashes, made before any lock is taken."""
    try:
        validate_password(password, Operator(username=username))
    except ValidationError as error:
        raise Invalid({"password": " ".join(error.messages)}) from None
    return make_password(password)


def get_operator(username: str) -> Operator:
    operator = None if validation_error_in(username) else Operator.objects.filter(username=username).first()
    if operator is None:
        raise NotFound("there is no operator of that name")
    return operator


def create_operator(
    *, username: str, role: str, password_hash: str, game: Game | None = None, email: str = ""
) -> Operator:
    """With a game, the role holds in that game alone."""
    username = Operator.normalize_username(username)
    operator = Operator(username=username, role="" if game else role, password=password_hash)
    try:
        operator.clean_fields()
        with transaction.atomic():
            _check_name_is_free(username)
            operator.save()
            if email:
                set_email(operator, email)
            if game:
                set_game_role(operator, game, role)
    except ValidationError as error:
        raise Invalid({field: problems[0] for field, problems in error.message_dict.items()}) from None
    except IntegrityError:
        raise Invalid({"username": "is taken by another operator"}) from None
    return operator


def _check_name_is_free(username: str) -> None:
    """In any case, or the logs would show two people as one."""
    _lock_owners()  # Two such names that are added at once must see each other.
    alike = Operator.objects.filter(username__folded=username).values_list("username", flat=True)
    if any(fold_case(name) == fold_case(username) for name in alike):
        raise Invalid({"username": "is taken by another operator"})


def set_password(operator: Operator, password_hash: str) -> None:
    """It ends their sessions, and any lockout."""
    operator.password = password_hash
    Operator.objects.filter(id=operator.id).update(password=password_hash)
    reset(username=counted_name(operator.username))


def with_email(email: str) -> list[Operator]:
    """Only ASCII letters match in either case: Unicode folds distinct addresses together."""
    alike = Operator.objects.filter(email__iexact=email) if email else []
    return [operator for operator in alike if operator.email.encode().lower() == email.encode().lower()]


def set_email(operator: Operator, email: str) -> None:
    """The address by which single sign-on next finds them, in place of any account that it knows."""
    if email:
        try:
            validate_email(email)
        except ValidationError:
            raise Invalid({"email": "is not an email address"}) from None
    if any(other != operator for other in with_email(email)):
        raise Invalid({"email": "belongs to another operator"})
    save_fields(operator, email=email, sso_subject=None, admitted_by_claim=False)


def set_time_zone(operator: Operator, name: str) -> None:
    save_fields(operator, time_zone=name)


def set_role(operator: Operator, role: str) -> None:
    """Their role in every game. An empty one leaves them only their roles in single games."""
    with transaction.atomic():
        if role != OperatorRole.OWNER:
            _check_not_last_owner(operator)
        Operator.objects.filter(id=operator.id).update(role=role)


def set_game_role(operator: Operator, game: Game, role: str) -> None:
    """An empty role takes away the one that they have in this game."""
    if role:
        GameRole.objects.update_or_create(operator=operator, game=game, defaults={"role": role})
    else:
        GameRole.objects.filter(operator=operator, game=game).delete()


def remove_operator(operator: Operator) -> None:
    with transaction.atomic():
        _check_not_last_owner(operator)
        Operator.objects.filter(id=operator.id).delete()


def _check_not_last_owner(operator: Operator) -> None:
    # Locked, or two owners could each step down while counting on the other.
    if _lock_owners() == [operator.id]:
        raise BadRequest("this is the last owner; make someone else an owner first")


def _lock_owners() -> list[int]:
    owners = Operator.objects.select_for_update().filter(role=OperatorRole.OWNER, is_active=True)
    return list(owners.order_by("id").values_list("id", flat=True))
