"""Admin lists that only show. Every change goes through a service function, from a page of its own."""

from typing import Any, ClassVar, cast

from django.contrib import messages
from django.contrib.admin.options import IncorrectLookupParameters
from django.contrib.admin.views.main import ChangeList
from django.core.exceptions import PermissionDenied
from django.core.paginator import InvalidPage, Paginator
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.html import format_html

from bankops.access.models import Role, User
from bankops.list_cells import Tabular
from bankops.refusal import Refused

_PAGES_COUNTED_AHEAD = 20
_LAST_PAGE = 10**9  # the database takes no limit beyond its own largest number


def person(request: HttpRequest) -> User:
    if not isinstance(request.user, User):
        raise PermissionDenied
    return request.user


def badge(text: object, tone: str) -> str:
    return format_html('<span class="badge {}">{}</span>', tone, text)


def figure(text: str) -> str:
    return format_html('<span class="figure">{}</span>', text)


class _PartlyCounted(Paginator[int]):
    template_name = "partly_counted.html"


class LongList(ChangeList):
    """For millions of records: it searches once, and only to some way past the page that is asked for.

    The admin's `ordering` must leave no ties, and its `list_select_related` must name what is shown.
    """

    def get_ordering(self, request: HttpRequest, queryset: QuerySet[Any]) -> list[Any]:
        """Without the id that Django adds to break ties, which keeps SQLite from its best index."""
        return [each for each in super().get_ordering(request, queryset) if each != "-pk"]

    def get_results(self, request: HttpRequest) -> None:
        if not 0 < self.page_num <= _LAST_PAGE:
            raise IncorrectLookupParameters
        most = (self.page_num - 1 + _PAGES_COUNTED_AHEAD) * self.list_per_page
        ids = list(self.queryset.values_list("pk", flat=True)[: most + 1])
        has_more = len(ids) > most
        self.paginator = (_PartlyCounted if has_more else Paginator)(ids[:most], self.list_per_page)
        self.result_count, self.multi_page = self.paginator.count, self.paginator.num_pages > 1
        try:
            shown = self.paginator.page(self.page_num if self.multi_page else 1).object_list
        except InvalidPage:
            raise IncorrectLookupParameters from None
        found = self.apply_select_related(self.model._default_manager.all()).in_bulk(shown)
        self.result_list = [found[pk] for pk in shown if pk in found]
        # The heading gives a number of results only where these two differ.
        self.full_result_count = self.result_count if has_more else None
        self.can_show_all = self.show_full_result_count = self.show_admin_actions = False


class ListAdmin(Tabular):
    roles: ClassVar[tuple[Role, ...]] = tuple(Role)
    changelist: ClassVar[type[ChangeList]] = ChangeList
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
        changelist = self.changelist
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
