"""Changes to a bank profile, and what they do to its open batches."""

from collections.abc import Mapping
from typing import Any

from django.db import IntegrityError, transaction

from bankops.access.models import Role, User
from bankops.audit.trail import differences, record
from bankops.batches.approved import return_to_draft
from bankops.batches.importing import check_again
from bankops.batches.models import BankProfile, State
from bankops.batches.states import locked
from bankops.refusal import Refused

_WHAT_BATCHES_REST_ON = ("settings", "time_zone", "options", "is_active")


@transaction.atomic
def save_profile(user: User, profile_id: int | None, revision: int, values: Mapping[str, Any]) -> BankProfile:
    """`values` holds the model's fields, with `users` as ids."""
    if not user.has_role(Role.ADMINISTRATOR):
        raise Refused("This is for an administrator to do.")
    profile = BankProfile.objects.select_for_update().get(pk=profile_id) if profile_id else BankProfile()
    if profile.revision != revision:
        raise Refused("The profile changed after you opened it, so nothing was done. Open it again.")
    before = in_words(profile) if profile_id else {}
    affects_batches = any(getattr(profile, name) != values[name] for name in _WHAT_BATCHES_REST_ON)
    for name, value in values.items():
        if name != "users":
            setattr(profile, name, value)
    profile.revision += 1
    try:
        with transaction.atomic():
            profile.save()
    except IntegrityError:
        raise Refused(f"There is already a bank profile called {profile.name}.") from None
    profile.users.set(values["users"])
    verb = "Changed" if profile_id else "Added"
    changes = differences(before, in_words(profile))
    record(
        user, "profile-saved", f"{verb} the bank profile {profile}.", changes=changes, profile_id=profile.pk
    )
    if affects_batches:
        _reopen_batches(profile, user)
    return profile


def in_words(profile: BankProfile) -> dict[str, str]:
    titles = {setting.field.key: setting.field.title for setting in profile.bank_format.settings}
    return {
        "Name": profile.name,
        "Format": profile.bank_format.title,
        "Time zone": profile.time_zone,
        "In use": "Yes" if profile.is_active else "No",
        **{titles.get(key, key): value for key, value in profile.settings.items()},
        **{
            f"{titles.get(key, key)}, for new batches": value for key, value in profile.batch_defaults.items()
        },
        **{key.replace("_", " ").capitalize(): value for key, value in profile.options.items()},
        "People": ", ".join(map(str, profile.users.all())),
    }


def _reopen_batches(profile: BankProfile, user: User) -> None:
    unwritten = profile.batches.filter(state__in=(State.DRAFT, State.AWAITING, State.APPROVED))
    for batch_id in unwritten.order_by("pk").values_list("pk", flat=True):
        with locked(batch_id) as batch:
            if batch.state == State.DRAFT:
                check_again(batch, user)
            elif batch.state in (State.AWAITING, State.APPROVED):
                return_to_draft(
                    batch, user, "voided", "The bank profile was changed, so it needs submitting again."
                )
