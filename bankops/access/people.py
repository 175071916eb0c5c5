"""Adding people, and changing what they may do."""

from collections.abc import Mapping
from typing import Any

from django.db import IntegrityError, transaction

from bankops.access.first_setup import is_set_up
from bankops.access.models import Role, User
from bankops.audit.trail import differences, record
from bankops.refusal import Refused


@transaction.atomic
def make_first_administrator(user: User) -> None:
    if is_set_up():
        raise Refused("This installation has been set up already.")
    user.is_administrator = True
    user.save()
    record(user, "set-up", f"Set up the installation, with {user} as its administrator.")


@transaction.atomic
def save_person(administrator: User, person_id: int | None, revision: int, values: Mapping[str, Any]) -> User:
    """`values` holds the model's fields, with `profiles` as ids and any new `password` already hashed."""
    if not administrator.has_role(Role.ADMINISTRATOR):
        raise Refused("This is for an administrator to do.")
    person = User.objects.select_for_update().get(pk=person_id) if person_id else User()
    if person.revision != revision:
        raise Refused(f"{person} was changed after you opened that page, so nothing was done. Open it again.")
    person.revision += 1
    before = in_words(person) if person_id else {}
    for name, value in values.items():
        if name != "profiles":
            setattr(person, name, value)
    if person == administrator and not person.has_role(Role.ADMINISTRATOR):
        raise Refused("You cannot take away your own access. Another administrator can.")
    try:
        with transaction.atomic():
            person.save()
    except IntegrityError:
        raise Refused(f"There is already someone called {person}.") from None
    person.profiles.set(values["profiles"])
    changes = differences(
        before, in_words(person) | ({"Password": "set anew"} if "password" in values else {})
    )
    record(administrator, "person-saved", f"{'Changed' if person_id else 'Added'} {person}.", changes=changes)
    return person


def in_words(person: User) -> dict[str, str]:
    return {
        "User name": person.username,
        "Name": person.get_full_name(),
        "E-mail": person.email,
        "Can log in": "Yes" if person.is_active else "No",
        "Roles": ", ".join(person.roles),
        "May see whole numbers": "Yes" if person.may_reveal else "No",
        "Bank profiles": ", ".join(map(str, person.profiles.all())),
    }
