"""The register's pages. Its search must stay out of addresses, so it is not one of the admin's lists."""

from urllib.parse import urlencode

from django.core.paginator import Paginator
from django.db import transaction
from django.db.models import Count, Q, QuerySet
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from aadhaar_mapper import actions, columns
from aadhaar_mapper.kinds import MapperCorrections, MapperRequests, action_in
from aadhaar_mapper.mapping_rules import Layout
from aadhaar_mapper.models import Mapping
from aadhaar_mapper.register import REGISTER, mapper_profiles, records_of
from bankops.access.models import Role, User
from bankops.audit.trail import record
from bankops.batches import drafting
from bankops.batches.kinds import kind_named, kinds_for
from bankops.batches.models import BankProfile
from bankops.encryption import vault
from bankops.pages import Request, asked, download, page, posted, show
from bankops.records.rows import Settings
from bankops.refusal import Refused
from bankops.sheets.writing import table_as_xlsx

_State = Mapping.State
_HEADINGS = (
    "Aadhaar number",
    "State",
    "Customer",
    "Account",
    "Consent date",
    "OD",
    "OD date",
    "Other bank's IIN",
)


@page()
def register_page(request: Request) -> HttpResponseBase:
    everything = records_of(request.user)
    records = everything.filter(state=state) if (state := asked(request, "state")) else everything
    if "export" in request.GET:
        with transaction.atomic():
            record(request.user, "exported", "Exported the Aadhaar register, with its numbers masked.")
        lines = (
            (
                f"•••• {each.last_four}",
                each.get_state_display(),
                each.customer,
                each.account,
                each.consent_date,
                "Y" if each.has_od else "N",
                each.od_date,
                each.other_iin,
            )
            for each in records.iterator()
        )
        return download("aadhaar-register.xlsx", table_as_xlsx("Aadhaar register", _HEADINGS, lines))
    if words := request.POST.get("q", "").replace("\0", "").strip():
        records = _matching(everything, words)
        if len(found := records[:2]) == 1:
            return redirect(found[0])
    counts = dict(everything.order_by().values_list("state").annotate(Count("pk")))
    return show(
        request,
        "aadhaar_mapper/register.html",
        "Aadhaar register",
        listed=Paginator(records, 200 if words else 50).get_page(request.GET.get("page")),
        states=[(each, each.label, counts.get(each, 0)) for each in _State],
        is_search=bool(words),
        can_make=request.user.has_role(Role.MAKER),
    )


def _matching(records: QuerySet[Mapping], words: str) -> QuerySet[Mapping]:
    digits = "".join(filter(str.isalnum, words))
    return records.filter(
        Q(number__in=vault.find([digits]).values())
        | Q(last_four=digits)
        | Q(customer=words)
        | Q(account=words)
    )


@page()
def record_page(request: Request, mapping_id: int) -> HttpResponse:
    return _show_record(request, get_object_or_404(records_of(request.user), pk=mapping_id))


@page(post_only=True)
def reveal(request: Request, mapping_id: int) -> HttpResponse:
    mapping = get_object_or_404(records_of(request.user), pk=mapping_id)
    if not request.user.may_reveal:
        raise Refused("You may not see whole numbers. An administrator can allow it.")
    if not (reason := posted(request, "reason")):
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
    mapping, action = get_object_or_404(records_of(request.user), pk=mapping_id), posted(request, "action")
    kind = kind_named((MapperCorrections if action in columns.STATES else MapperRequests).key)
    batch = drafting.open_draft(request.user, _profile_for(request.user, mapping), kind)
    return redirect(
        f"{reverse('row-add', args=[batch.pk])}?{urlencode({'record': mapping.pk, 'action': action})}"
    )


def _profile_for(user: User, mapping: Mapping) -> BankProfile:
    same_bank = (profile for profile in mapper_profiles(user) if profile.settings["iin"] == mapping.iin)
    return max(same_bank, key=lambda profile: (profile.is_active, profile.settings.get("layout") != "69"))


def _next_actions(user: User, mapping: Mapping) -> list[tuple[str, str]]:
    if mapping.state == _State.ACTIVE:
        keys = [actions.CLOSE_OD] if mapping.has_od else [actions.ENABLE_OD, actions.DEACTIVATE]
    elif mapping.state == _State.INACTIVE:
        keys = [actions.RESEED]
    else:
        keys = [actions.MOVE_IN] if mapping.state == _State.MOVED_OUT else [actions.SEED, actions.MOVE_IN]
    moved = (
        [("moved-out", "Mark as moved to another bank")]
        if mapping.state in (_State.ACTIVE, _State.INACTIVE)
        else []
    )
    profile = _profile_for(user, mapping)
    offered = actions.offered(Layout.of(Settings(profile.settings, today=profile.today())))
    return [*((key, offered[key]) for key in keys if key in offered), *moved]


def _show_record(request: Request, mapping: Mapping, whole: str = "") -> HttpResponse:
    profile_ids = request.user.profile_ids()
    requests = (
        mapping.requests.filter(row__batch__profile__in=profile_ids)
        .select_related("row__batch")
        .order_by("-pk")
    )
    is_open = any(step.is_open for step in REGISTER.histories([mapping.pk])[mapping.pk])
    return show(
        request,
        "aadhaar_mapper/record.html",
        str(mapping),
        mapping=mapping,
        whole=whole,
        history=[
            (
                action_in(each.row.name),
                each.row,
                kind_named(each.row.batch.kind).outcome_in_words(each.row),
            )
            for each in requests
        ],
        consents=mapping.consents.filter(attachment__batch__profile__in=profile_ids).select_related(
            "attachment__stored"
        ),
        is_open=is_open,
        next_actions=_next_actions(request.user, mapping)
        if request.user.has_role(Role.MAKER) and not is_open
        else [],
    )
