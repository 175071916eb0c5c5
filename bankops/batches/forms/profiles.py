"""A bank profile: what every format has, and then what its own format declares."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any
from zoneinfo import available_timezones

from django import forms
from django.http import QueryDict

from bankops.access.models import User
from bankops.batches.forms.declared import DeclaredForm
from bankops.batches.kinds import options_for
from bankops.batches.models import BankProfile
from bankops.forms import PlainForm, tick_boxes
from bankops.records.fields import Date, Field
from bankops.records.files import prepare_settings
from bankops.records.settings import Scope, Setting, clean_settings
from bankops.sheets.options import SHEET_SETTINGS


class _GeneralForm(PlainForm):
    name = forms.CharField(max_length=100, help_text="What operators call this account, such as UOB payroll.")
    time_zone = forms.ChoiceField(
        choices=lambda: [
            ("", "The bank's usual one"),
            *((name, name) for name in sorted(available_timezones()) if "/" in name or name == "UTC"),
        ],
        required=False,
        help_text="Today is the bank's today.",
    )
    is_active = forms.BooleanField(
        label="In use", required=False, help_text="A closed profile takes no new batches."
    )


class ProfileForm:
    def __init__(self, profile: BankProfile, data: QueryDict | None) -> None:
        self.profile = profile
        declared = profile.bank_format.settings
        self._options = [each for each in SHEET_SETTINGS if each.scope is Scope.PROFILE]
        self._options += options_for(profile)
        general = {name: getattr(profile, name) for name in ("name", "time_zone", "is_active")}
        self.general = _GeneralForm(data, initial=general)
        people = User.objects.filter(is_active=True)
        self.general.fields["users"] = tick_boxes(
            "Who may use it", people, profile.users.all() if profile.pk else ()
        )
        own = _fields(declared, Scope.PROFILE)
        usual = [field for field in _fields(declared, Scope.BATCH) if not isinstance(field, Date)]
        options = _fields(self._options, Scope.PROFILE)
        self.settings = DeclaredForm(own, data, prefix="bank", initial=_initial(own, profile.settings))
        self.defaults = DeclaredForm(
            usual, data, prefix="usual", initial=_initial(usual, profile.batch_defaults), mark_required=False
        )
        self.options = DeclaredForm(
            options, data, prefix="option", initial=_initial(options, profile.options)
        )

    @property
    def sections(self) -> Sequence[tuple[str, forms.Form]]:
        return (
            ("Profile", self.general),
            ("The account at the bank", self.settings),
            ("What a new batch starts from", self.defaults),
            ("Sheets and checks", self.options),
        )

    def values(self) -> dict[str, Any] | None:
        """For `save_profile`; None where the form now shows errors."""
        bank_format, today = self.profile.bank_format, date.today()
        settings, findings = prepare_settings(
            bank_format, self.settings.texts() | self.defaults.texts(), today
        )
        self.settings.report(each for each in findings if each.key in self.settings.declared)
        self.defaults.report(
            each for each in findings if each.key in self.defaults.declared and each.code != "missing-setting"
        )
        options, findings = clean_settings(self._options, self.options.texts(), today)
        self.options.report(findings)
        if any(form.errors for _, form in self.sections):
            return None
        general = self.general.cleaned_data
        return general | {
            "format": self.profile.format,
            "time_zone": general["time_zone"] or bank_format.time_zone_of(settings),
            "settings": {key: settings[key] for key in self.settings.declared if key in settings},
            "batch_defaults": {key: settings[key] for key in self.defaults.declared if key in settings},
            "options": dict(options),
        }


def _fields(declared: Sequence[Setting], scope: Scope) -> list[Field]:
    return [setting.field for setting in declared if setting.scope is scope]


def _initial(fields: Sequence[Field], stored: Mapping[str, str]) -> dict[str, str]:
    return {field.key: stored.get(field.key, field.default) for field in fields}
