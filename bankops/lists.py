"""Admin lists that only show. Every change goes through a service function, from a page of its own."""

from typing import Any, ClassVar, cast

from django.contrib import messages
from django.contrib.admin.options import IncorrectLookupParameters
from django.contrib.admin.views.main import ChangeList
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.html import format_html

from bankops.access.models import Role, User
from bankops.list_cells import Tabular
from bankops.refusal import Refused


def person(request: HttpRequest) -> User:
    if not isinstance(request.user, User):
        raise PermissionDenied
    return request.user


def badge(text: object, tone: str) -> str:
    return format_html('<span class="badge {}">{}</span>', tone, text)


class ListAdmin(Tabular):
    roles: ClassVar[tuple[Role, ...]] = tuple(Role)
    empty_text = "There is nothing here yet."
    actions = None
    list_per_page = 50
    show_full_result_count = False
    change_list_template = "list.html"

    def buttons(self, request: HttpRequest) -> list[tuple[str, str]]:
        """The words and address of each of the list's actions, the main one first."""
        return []

    def changelist_view(
        self, request: HttpRequest, extra_context: dict[str, Any] | None = None
    ) -> HttpResponse:
        if "export" in request.POST and self.has_view_permission(request):
            return self._export_page(request)
        return super().changelist_view(request, {"buttons": self.buttons(request), **(extra_context or {})})

    def _export_page(self, request: HttpRequest) -> HttpResponse:
        try:
            return cast(
                HttpResponse, self.export(person(request), self.get_changelist_instance(request).queryset)
            )
        except (Refused, IncorrectLookupParameters) as refusal:
            messages.error(request, str(refusal) or "That filter is not one of this list's.")
            return redirect(request.path)

    def get_changelist(self, request: HttpRequest, **kwargs: Any) -> type[ChangeList]:
        changelist: type[ChangeList] = super().get_changelist(request, **kwargs)
        if not hasattr(self.model, "get_absolute_url"):
            return changelist
        return type("Linked", (changelist,), {"url_for_result": lambda _, result: result.get_absolute_url()})

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        if not hasattr(self.model, "get_absolute_url"):
            return super().change_view(request, object_id, *args, **kwargs)
        if not self.has_view_permission(request) or (found := self.get_object(request, object_id)) is None:
            raise Http404
        return redirect(found)

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return isinstance(request.user, User) and request.user.has_role(*self.roles)

    def has_module_permission(self, request: HttpRequest) -> bool:
        return self.has_view_permission(request)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False
