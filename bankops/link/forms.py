import posixpath
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.http import QueryDict

from bankops.forms import PlainForm
from bankops.link import credentials, pgp
from bankops.link.changing import FOLDERS, PGP, SECRETS, SERVER, TIMES
from bankops.link.credentials import Credential
from bankops.link.models import Link
from bankops.link.places import check_folder
from bankops.refusal import Refused

_PLAIN = ("way", *SERVER, *FOLDERS, "bank_key", *PGP, *TIMES)
_RANGES = {
    "port": (1, 65535),
    "collect_minutes": (1, 1440),
    "acknowledgement_minutes": (0, 10_000),
    "answer_hours": (0, 10_000),
}
_SECTIONS = {
    "Link": ("way", *FOLDERS),
    "SFTP": (*SERVER, "password", "drop_password", "ssh_key", "ssh_key_passphrase", "drop_ssh_key"),
    "OpenPGP": ("bank_key", "pgp_key", "pgp_key_passphrase", "drop_pgp_key", *PGP),
    "Waiting": TIMES,
}


class _KeyBox(forms.Textarea):
    """It never shows a private key again, not even one pasted in the wrong box."""

    def format_value(self, value: Any) -> str | None:
        return value if "BEGIN PGP PUBLIC" in str(value) and "PRIVATE" not in str(value) else None


def _hidden(label: str, help_text: str = "") -> forms.Field:
    widget = forms.PasswordInput({"autocomplete": "new-password"})
    return forms.CharField(label=label, help_text=help_text, required=False, strip=False, widget=widget)


class LinkForm(PlainForm):
    def __init__(self, link: Link, data: QueryDict | dict[str, Any] | None) -> None:
        super().__init__(data, initial={name: getattr(link, name) for name in _PLAIN})
        self.link = link
        self._given: dict[str, Credential] = {}
        self.fields |= forms.fields_for_model(Link, _PLAIN, widgets={"bank_key": _KeyBox({"rows": 4})})
        for name, (least, most) in _RANGES.items():
            usual = self.fields[name]
            self.fields[name] = forms.IntegerField(
                label=usual.label, help_text=usual.help_text, min_value=least, max_value=most
            )
        for name, noun in SECRETS.items():
            title = f"Our {noun}"
            is_held = getattr(link, f"{name}_id")
            hint = "Leave it empty to keep the present one." if is_held else ""
            if name == "password":
                self.fields[name] = _hidden(title, hint)
            else:
                self.fields[name] = forms.CharField(
                    label=title, help_text=hint, required=False, widget=_KeyBox({"rows": 4})
                )
                self.fields[f"{name}_passphrase"] = _hidden(f"Passphrase of the {noun}")
            if is_held:
                label = f"Stop using the present {noun}"
                self.fields[f"drop_{name}"] = forms.BooleanField(label=label, required=False)

    def sections(self) -> Iterator[tuple[str, list[forms.BoundField]]]:
        for heading, names in _SECTIONS.items():
            yield heading, [self[name] for name in names if name in self.fields]

    def clean(self) -> None:
        if self.errors or self.cleaned_data["way"] == Link.Way.BY_HAND:
            return
        given = dict(self.cleaned_data)
        self._read_secrets(given)
        self._check_place(given)
        with self._at("bank_key"):
            if not pgp.bank_keys(given["bank_key"]) and (given["encrypts"] or given["verifies"]):
                raise Refused("Encrypting and verifying need the bank's public key.")
        if given["signs"] and not self._has("pgp_key"):
            self.add_error("pgp_key", "Signing needs our private key.")
        if not re.fullmatch(r"(\.[A-Za-z0-9]+)?", given["ending"]):
            self.add_error("ending", "Give a full stop and letters, like .pgp, or nothing.")

    def _read_secrets(self, given: dict[str, Any]) -> None:
        from bankops.link.sftp import private_key

        for name in filter(given.get, SECRETS):
            secret = Credential(given[name], given.get(f"{name}_passphrase", ""))
            with self._at(name):
                if name == "ssh_key":
                    secret = secret._replace(fingerprint=private_key(secret).fingerprint)
                elif name == "pgp_key":
                    secret = secret._replace(fingerprint=pgp.fingerprint_of_ours(secret))
            self._given[name] = secret

    def _check_place(self, given: dict[str, Any]) -> None:
        is_sftp = given["way"] == Link.Way.SFTP
        for name in ("outbox", "host", "username") if is_sftp else ("outbox",):
            if not given[name]:
                self.add_error(name, "The link needs this.")
        is_shared = posixpath.normpath(given["inbox"]) == posixpath.normpath(given["outbox"])
        if given["inbox"] and is_shared and given["pattern"] == "*":
            self.add_error("pattern", "With one folder for both, say which names are the bank's answers.")
        if not is_sftp:
            for name in filter(given.get, ("outbox", "staging", "inbox")):
                with self._at(name):
                    check_folder(given[name])
            return
        if given["host"] and not re.fullmatch(r"([\w-]{1,63}\.)*[\w-]{1,63}|[0-9a-fA-F:]+", given["host"]):
            self.add_error("host", "Give only the server's name or address.")
        if not re.fullmatch(r"SHA256:[A-Za-z0-9+/]{43}", given["host_key"]):
            self.add_error("host_key", "Give SHA256: and the 43 characters after it. Ask the bank for them.")
        if not (self._has("password") or self._has("ssh_key")):
            self.add_error("password", "Give a password, a private SSH key, or both.")

    def _has(self, name: str) -> bool:
        return name in self._given or bool(self._kept(name))

    def _kept(self, name: str) -> int | None:
        return None if self.cleaned_data.get(f"drop_{name}") else getattr(self.link, f"{name}_id")

    @contextmanager
    def _at(self, name: str) -> Iterator[None]:
        try:
            yield
        except Refused as refusal:
            self.add_error(name, str(refusal))

    def values(self) -> dict[str, Any] | None:
        """New secrets go to the vault, and only their ids to the proposal."""
        if not self.is_valid():
            return None
        values = {"profile_id": self.link.profile_id, "way": self.cleaned_data["way"]}
        if values["way"] == Link.Way.BY_HAND:
            return values
        for name in SECRETS:
            values[f"{name}_id"] = (
                credentials.keep(self._given[name]) if name in self._given else self._kept(name)
            )
        return values | {name: self.cleaned_data[name] for name in _PLAIN}
