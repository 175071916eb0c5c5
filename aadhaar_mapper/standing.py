"""Works out a record from its requests. Only what NPCI accepted, or two people put on record, changes it."""

from collections.abc import Mapping as Values
from collections.abc import Sequence
from dataclasses import dataclass

from aadhaar_mapper.models import Mapping
from bankops.batches.models import FAILURES
from bankops.batches.registers import Step

_State = Mapping.State


@dataclass
class Standing:
    """The columns of a record that follow from its history."""

    state: str = ""
    customer: str = ""
    account: str = ""
    has_consent: bool = False
    consent_date: str | None = None
    has_od: bool = False
    od_date: str | None = None
    other_iin: str = ""
    reject_code: str = ""

    def accept(self, values: Values[str, str]) -> None:
        self.customer = values.get("customer", self.customer)
        self.account = values.get("account", self.account)
        self.consent_date = values.get("consent_date", self.consent_date)
        went_to_npci = "mapped_iin" in values
        if values.get("od_flag") == "Y" or not went_to_npci:  # NPCI ignores the date under OD Flag N
            self.od_date = values.get("od_date", self.od_date)
        if "state" in values:
            self._follow_correction(values)
        else:
            self._follow_flags(values)
        self.reject_code = ""

    def _follow_flags(self, values: Values[str, str]) -> None:
        is_deactivation = values.get("mapping_status") == "I"
        self.state = _State.INACTIVE.value if is_deactivation else _State.ACTIVE.value
        self.has_consent = values.get("mandate_flag") == "Y"
        self.has_od = values.get("od_flag") == "Y"
        self.other_iin = ""

    def _follow_correction(self, values: Values[str, str]) -> None:
        """What it leaves empty stays as it is."""
        self.state = _State(values["state"].replace("-", "_")).value
        self.has_consent = self.has_consent or "consent_date" in values
        if self.state != _State.ACTIVE:
            self.has_od = False
        elif "od_flag" in values:
            self.has_od = values["od_flag"] == "Y"
        self.other_iin = values.get("other_iin", "")


def after(history: Sequence[Step]) -> Standing:
    standing = Standing()
    for step in history:
        if step.is_accepted:
            standing.accept(step.values)
        elif step.status in FAILURES:
            standing.reject_code = step.code
    if not standing.state:
        latest = history[-1].values
        standing.customer, standing.account = latest.get("customer", ""), latest.get("account", "")
        standing.state = _state_if_never_accepted(history).value
    return standing


def _state_if_never_accepted(history: Sequence[Step]) -> Mapping.State:
    if any(step.is_open for step in history):
        return _State.PENDING
    return _State.REJECTED if any(step.status in FAILURES for step in history) else _State.CANCELLED
