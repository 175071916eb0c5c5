from django.contrib import admin
from django.contrib.auth.models import Group
from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse

from bankops.access.models import OVERSEERS, Role, User
from bankops.filters import moment
from bankops.lists import ListAdmin, person
from bankops.navigation import Section, add_link

add_link(Section.SETUP, "People", "group", "admin:access_user_changelist", OVERSEERS)
admin.site.unregister(Group)  # roles are ours, and Django's permissions grant nothing here


@admin.register(User)
class PersonAdmin(ListAdmin):
    roles = OVERSEERS
    list_display = ("username", "name", "their_roles", "bank_profiles", "last_seen")
    search_fields = ("username", "first_name", "last_name")

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        return User.objects.prefetch_related("profiles")

    def buttons(self, request: HttpRequest) -> list[tuple[str, str]]:
        return [("New person", reverse("person-new"))] if person(request).has_role(Role.ADMINISTRATOR) else []

    def name(self, user: User) -> str:
        return user.get_full_name()

    @admin.display(description="Roles")
    def their_roles(self, user: User) -> str:
        return ", ".join(user.roles) if user.is_active else "cannot log in"

    def bank_profiles(self, user: User) -> str:
        return ", ".join(map(str, user.profiles.all()))

    @admin.display(ordering="last_login", description="Last login")
    def last_seen(self, user: User) -> str:
        return moment(user.last_login)
