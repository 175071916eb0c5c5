"""What a token may create, and from which fields."""

from collections.abc import Iterable

from ninja import Router

from bankops.api import incoming, schemas
from bankops.api.root import FAILURES, Call, api
from bankops.batches.kinds import kinds_for
from bankops.records.fields import Code, Field

router = Router(tags=["Profiles"])


@router.get("", response={200: schemas.Profiles, **FAILURES}, operation_id="list_profiles")
def list_profiles(request: Call) -> schemas.Profiles:
    """The bank profiles on which this token can create batches."""
    profiles = [
        schemas.Profile(
            id=each.pk, name=each.name, format=each.format, kinds=[k.key for k in kinds_for(each)]
        )
        for each in request.auth.usable_profiles().filter(is_active=True)
    ]
    return schemas.Profiles(profiles=profiles)


@router.get(
    "/{int:profile_id}/kinds/{str:kind}", response={200: schemas.Kind, **FAILURES}, operation_id="get_kind"
)
def get_kind(request: Call, profile_id: int, kind: str) -> schemas.Kind:
    """A kind's settings and fields. The fields depend on the settings: give those in the query."""
    terms = incoming.terms_for(request.auth, profile_id, kind, request.GET.dict())
    incoming.refuse_faulty(terms)
    return schemas.Kind(
        settings=_columns(setting.field for setting in terms.kind.batch_settings(terms.profile)),
        fields=_columns(terms.table.fields),
        lines={child.key: _columns(child.fields) for child in terms.table.children},
    )


def _columns(fields: Iterable[Field]) -> list[schemas.Column]:
    return [
        schemas.Column(
            key=field.key,
            title=field.title,
            required=field.must_be_given,
            takes=field.describe(),
            default=field.default,
            choices=field.choices if isinstance(field, Code) else {},
        )
        for field in fields
    ]


api.add_router("/profiles", router)
