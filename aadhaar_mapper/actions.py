"""The operator's six actions, and the flags that NPCI's file has in their place. No Django."""

from collections.abc import Mapping

from aadhaar_mapper.mapping_rules import Holder, Known, Layout, Request

SEED, MOVE_IN, ENABLE_OD, CLOSE_OD, DEACTIVATE, RESEED = (
    "seed",
    "move-in",
    "enable-od",
    "close-od",
    "deactivate",
    "re-seed",
)
ACTIONS = {
    SEED: "Seed",
    MOVE_IN: "Move in from another bank",
    ENABLE_OD: "Enable OD",
    CLOSE_OD: "Close OD",
    DEACTIVATE: "Deactivate",
    RESEED: "Re-seed",
}
ACTION_WORDS = {
    **dict.fromkeys(("seeding", "new", "fresh seeding"), SEED),
    **dict.fromkeys(("move", "transfer in"), MOVE_IN),
    **dict.fromkeys(("de-seed", "inactivate", "deactivation"), DEACTIVATE),
    "reactivate": RESEED,
}
NEED_NEW_CONSENT = frozenset({SEED, MOVE_IN, RESEED})
MAY_HAVE_OD = frozenset({*NEED_NEW_CONSENT, ENABLE_OD})


def offered(layout: Layout) -> Mapping[str, str]:
    return {key: ACTIONS[key] for key in (SEED, DEACTIVATE)} if layout is Layout.NO_FLAGS else ACTIONS


def flags_for(action: str, *, has_od_date: bool) -> Mapping[str, str]:
    has_od = action == ENABLE_OD or (action in MAY_HAVE_OD and has_od_date)
    return {
        "mandate_flag": "Y",
        "od_flag": "Y" if has_od else "N",
        "mapping_status": "I" if action == DEACTIVATE else "",
    }


def effect(known: Known, request: Request) -> str:
    """The action that a request amounts to, whatever it was called."""
    if request.deactivate:
        return DEACTIVATE
    if request.is_move or known.holder is Holder.OTHER_BANK:
        return MOVE_IN
    if known.holder is not Holder.OUR_BANK:
        return SEED
    if known.active and known.od_flag != request.od_flag:
        return ENABLE_OD if request.od_flag else CLOSE_OD
    return RESEED
