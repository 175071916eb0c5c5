"""The register's search, a record's page, and the requests that start from it."""

from urllib.parse import urlencode

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from aadhaar_mapper import actions, columns
from aadhaar_mapper.kinds import MapperCorrections, MapperRequests, action_in
from aadhaar_mapper.mapping_rules import Layout
from aadhaar_mapper.models import Mapping
from aadhaar_mapper.register import REGISTER, mapper_profiles, matching, records_of, showing
from bankops.access.models import Role, User
from bankops.audit.trail import record
from bankops.batches import drafting
from bankops.batches.kinds import kind_named, kinds_for
from bankops.batches.models import BankProfile, BatchRow
from bankops.encryption import vault
from bankops.pages import Request, page, posted, show
from bankops.records.rows import Settings
from bankops.refusal import Refused

_State = Mapping.State
_NO_MATCH = "No record matches. Give a whole number, its last four digits, or a whole customer or account."


@page()
def search(request: Request) -> HttpResponse:
    """Leads to the one record, or to the list. Only words that the list shows anyway go into its address."""
    register = reverse("admin:aadhaar_mapper_mapping_changelist")
    words = request.POST.get("q", "").replace("\0", "").strip()  # not `posted`, which would mask it
    if not words:
        return redirect(register)
    records = records_of(request.user)
    found = list(matching(records, words)[:2])
    if not found:
        messages.warning(request, _NO_MATCH)
        return redirect(register)
    if len(found) == 1:
        return redirect(found[0])
    # A whole number has several records for a person who works for several banks.
    shown_words = words if records.filter(showing(words)).exists() else found[0].last_four
    return redirect(f"{register}?{urlencode({'q': shown_words})}")


@page()
def record_page(request: Request, mapping_id: int) -> HttpResponse:
    return _show_record(request, get_object_or_404(records_of(request.user), pk=mapping_id))


@page(post_only=True)
def reveal(request: Request, mapping_id: int) -> HttpResponse:
    mapping = get_object_or_404(records_of(request.user), pk=mapping_id)
    if not request.user.may_reveal:
        raise Refused("You may not see whole numbers. An administrator can allow it.")
    reason = posted(request, "reason")
    if not reason:
        raise Refused("Say why you need the whole number.")
    with transaction.atomic():
        text = f"Saw the whole number of record {mapping.pk} ({mapping}): {reason}"
        record(request.user, "revealed", text, profile_id=_profile_for(request.user, mapping).pk)
    number = vault.reveal([mapping.number_id])[mapping.number_id]
    return _show_record(request, mapping, whole=f"{number[:4]} {number[4:8]} {number[8:]}")


@page(Role.MAKER)
def new_request(request: Request) -> HttpResponse:
    choices = [
        (profile, kind)
        for profile in mapper_profiles(request.user)
        if profile.is_active
        for kind in kinds_for(profile)
    ]
    for profile, kind in choices:
        if posted(request, "choice") == f"{profile.pk} {kind.key}":
            return redirect("row-add", drafting.open_draft(request.user, profile, kind).pk)
    return show(request, "batches/choose_draft.html", "New Aadhaar request", choices=choices)


@page(Role.MAKER, post_only=True)
def start_request(request: Request, mapping_id: int) -> HttpResponse:
    mapping = get_object_or_404(records_of(request.user), pk=mapping_id)
    action = posted(request, "action")
    kind_key = MapperCorrections.key if action in columns.STATES else MapperRequests.key
    batch = drafting.open_draft(request.user, _profile_for(request.user, mapping), kind_named(kind_key))
    query = urlencode({"record": mapping.pk, "action": action})
    return redirect(f"{reverse('row-add', args=[batch.pk])}?{query}")


def _profile_for(user: User, mapping: Mapping) -> BankProfile:
    """Of this person's profiles at the record's bank, one that is in use and can send the most."""
    same_bank = (profile for profile in mapper_profiles(user) if profile.settings["iin"] == mapping.iin)
    return max(same_bank, key=lambda profile: (profile.is_active, _layout(profile).has_flags))


def _layout(profile: BankProfile) -> Layout:
    return Layout.of(Settings(profile.settings, today=profile.today()))


def _possible_actions(mapping: Mapping) -> list[str]:
    match mapping.state:
        case _State.ACTIVE if mapping.has_od:
            return [actions.CLOSE_OD]
        case _State.ACTIVE:
            return [actions.ENABLE_OD, actions.DEACTIVATE]
        case _State.INACTIVE:
            return [actions.RESEED]
        case _State.MOVED_OUT:
            return [actions.MOVE_IN]
    return [actions.SEED, actions.MOVE_IN]


def _buttons(user: User, mapping: Mapping) -> dict[str, str]:
    """The words for each action that may come next."""
    offered = actions.offered(_layout(_profile_for(user, mapping)))
    buttons = {action: offered[action] for action in _possible_actions(mapping) if action in offered}
    if mapping.is_ours:
        buttons[columns.MOVED_OUT] = "Mark as moved to another bank"
    return buttons


def _history(mapping: Mapping, user: User) -> list[tuple[str, BatchRow, str]]:
    """Each request as its action, its row and its outcome, the latest first."""
    requests = mapping.requests.filter(row__batch__profile__in=user.profile_ids())
    rows = [each.row for each in requests.select_related("row__batch").order_by("-pk")]
    return [(action_in(row.name), row, kind_named(row.batch.kind).outcome_in_words(row)) for row in rows]


def _show_record(request: Request, mapping: Mapping, whole: str = "") -> HttpResponse:
    user = request.user
    consents = mapping.consents.filter(attachment__batch__profile__in=user.profile_ids())
    is_open = any(step.is_open for step in REGISTER.histories([mapping.pk])[mapping.pk])
    may_request = user.has_role(Role.MAKER) and not is_open
    return show(
        request,
        "aadhaar_mapper/record.html",
        str(mapping),
        mapping=mapping,
        whole=whole,
        history=_history(mapping, user),
        consents=consents.select_related("attachment__stored"),
        is_open=is_open,
        buttons=_buttons(user, mapping) if may_request else {},
    )
