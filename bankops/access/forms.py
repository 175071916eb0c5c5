import hmac
from typing import Any

from django import forms
from django.apps import apps
from django.contrib.auth.forms import UserCreationForm
from django.contrib.auth.hashers import make_password
from django.contrib.auth.password_validation import validate_password

from bankops.access.first_setup import setup_code
from bankops.access.models import User
from bankops.forms import tick_boxes

_PASSWORD_HELP = "At least 12 characters, and not a common one."


class FirstAdministratorForm(UserCreationForm[User]):
    template_name = "forms/plain.html"
    code = forms.CharField(label="Set-up code", help_text="It was printed where the server was started.")

    class Meta:
        model = User
        fields = ("code", "username")
        help_texts = {"username": ""}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, label_suffix="", **kwargs)
        self.fields["password1"].help_text, self.fields["password2"].help_text = _PASSWORD_HELP, ""

    def clean_code(self) -> str:
        code: str = self.cleaned_data["code"]
        if not hmac.compare_digest(code.encode(), setup_code().encode()):
            raise forms.ValidationError("This is not the code that the server printed.")
        return code


class PersonForm(forms.ModelForm[User]):
    template_name = "forms/plain.html"
    new_password = forms.CharField(
        label="Password",
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
        strip=False,
        help_text=_PASSWORD_HELP,
    )

    class Meta:
        model = User
        fields = (
            *("username", "new_password", "first_name", "last_name", "email"),
            *("is_maker", "is_checker", "is_administrator", "is_auditor", "may_reveal", "is_active"),
        )
        labels = {"is_active": "Can log in"}
        help_texts = {"username": "", "is_active": "People are never deleted: the audit trail names them."}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.label_suffix = ""
        self.fields["profiles"] = tick_boxes(
            "Bank profiles",
            apps.get_model("batches.BankProfile").objects.all(),
            self.instance.profiles.all() if self.instance.pk else (),
        )
        if self.instance.pk:
            self.fields["new_password"].required = False
            self.fields["new_password"].help_text = f"Leave it empty to keep the old one. {_PASSWORD_HELP}"

    def clean_new_password(self) -> str:
        password: str = self.cleaned_data["new_password"]
        if password:
            validate_password(password, User(username=self.cleaned_data.get("username", "")))
        return password

    def values(self) -> dict[str, Any]:
        values = dict(self.cleaned_data)
        if password := values.pop("new_password"):
            values["password"] = make_password(password)
        return values
