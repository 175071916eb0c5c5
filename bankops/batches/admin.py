"""The lists of batches, answers, profiles and other master data."""

from typing import ClassVar

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse

from bankops.access.models import OPERATORS, OVERSEERS, Role
from bankops.approvals.listed import Listed
from bankops.approvals.proposals import action_named
from bankops.batches.answers.receiving import answers_of
from bankops.batches.models import (
    ApproverGroup,
    BankProfile,
    Batch,
    Holiday,
    ReturnedFile,
)
from bankops.batches.pages.profiles import profiles_of
from bankops.batches.row_lists import OwnProfiles
from bankops.batches.states import batches_of
from bankops.filters import moment, totals
from bankops.lists import ListAdmin, badge, figure, person
from bankops.navigation import Section, add_link

add_link(Section.WORK, "New batch", "add_circle", "batch-choose", [Role.MAKER])
add_link(Section.WORK, "Batches", "stacks", "admin:batches_batch_changelist")
add_link(Section.WORK, "The bank's answers", "move_to_inbox", "answers")
add_link(Section.SETUP, "Bank profiles", "account_balance", "admin:batches_bankprofile_changelist")
add_link(Section.SETUP, "Approver groups", "groups", "admin:batches_approvergroup_changelist", OVERSEERS)
add_link(Section.SETUP, "Holidays", "event_busy", "admin:batches_holiday_changelist")


@admin.register(Batch)
class BatchAdmin(ListAdmin):
    list_display = ("batch", "profile", "step", "rows", "total", "created_by", "created")
    list_filter = ("state", ("profile", OwnProfiles), "created_at")
    search_fields = ("title", "=id", "bank_file__stored__name", "sheet__name")
    search_rank = 3
    search_help_text = "Title, batch number or file name"
    empty_text = "No batches yet. A maker starts one with New batch."

    def get_queryset(self, request: HttpRequest) -> QuerySet[Batch]:
        return batches_of(person(request)).select_related("profile", "created_by")

    def buttons(self, request: HttpRequest) -> list[tuple[str, str]]:
        return [("New batch", reverse("batch-choose"))] if person(request).has_role(Role.MAKER) else []

    @admin.display(ordering="pk")
    def batch(self, batch: Batch) -> str:
        return str(batch)

    @admin.display(ordering="state", description="State")
    def step(self, batch: Batch) -> str:
        return badge(batch.get_state_display(), batch.tone)

    @admin.display(ordering="tally__all__count")
    def rows(self, batch: Batch) -> str:
        return figure(f"{batch.row_count:,}")

    def total(self, batch: Batch) -> str:
        return figure(totals(batch.totals))

    @admin.display(ordering="created_at")
    def created(self, batch: Batch) -> str:
        return moment(batch.created_at, batch.profile.time_zone)


@admin.register(ReturnedFile)
class AnswerAdmin(ListAdmin):
    list_display = ("file", "title", "step", "outcome", "uploaded", "uploaded_by")
    list_filter = ("state", "uploaded_at")
    search_fields = ("stored__name",)
    search_rank = 5
    search_help_text = "File name"
    empty_value_display = ""
    empty_text = "Nothing yet. Once the bank answers a file, upload its answer."

    def get_queryset(self, request: HttpRequest) -> QuerySet[ReturnedFile]:
        answers = answers_of(person(request))
        return answers.select_related("stored", "uploaded_by").prefetch_related("profiles")

    def buttons(self, request: HttpRequest) -> list[tuple[str, str]]:
        may_upload = person(request).has_role(*OPERATORS)
        return [("Upload the bank's answer", reverse("answers"))] if may_upload else []

    @admin.display(ordering="stored__name")
    def file(self, answer: ReturnedFile) -> str:
        return str(answer)

    @admin.display(ordering="state", description="State")
    def step(self, answer: ReturnedFile) -> str:
        return badge(answer.get_state_display(), answer.tone)

    @admin.display(description="What came of it")
    def outcome(self, answer: ReturnedFile) -> str:
        return answer.message

    @admin.display(ordering="pk")
    def uploaded(self, answer: ReturnedFile) -> str:
        return moment(answer.uploaded_at, answer.time_zone)


@admin.register(BankProfile)
class BankProfileAdmin(ListAdmin):
    list_display = ("name", "bank_format", "time_zone", "in_use")
    empty_text = "No bank profiles yet. An administrator adds one for each account, and says who may use it."

    def get_queryset(self, request: HttpRequest) -> QuerySet[BankProfile]:
        return profiles_of(person(request))

    def buttons(self, request: HttpRequest) -> list[tuple[str, str]]:
        may_add = person(request).has_role(Role.ADMINISTRATOR)
        return [("New bank profile", reverse("profile-choose"))] if may_add else []

    @admin.display(description="Format")
    def bank_format(self, profile: BankProfile) -> str:
        return profile.bank_format.title

    def in_use(self, profile: BankProfile) -> str:
        return badge("In use", "good") if profile.is_active else badge("Closed", "")


class ListedAdmin(ListAdmin):
    listed: ClassVar[str]

    def buttons(self, request: HttpRequest) -> list[tuple[str, str]]:
        listed = action_named(self.listed)
        may_propose = isinstance(listed, Listed) and person(request).has_role(listed.proposer)
        actions = [
            *([("Add", "new"), ("Import", "import")] if may_propose else []),
            ("Export to Excel", "export"),
        ]
        return [(words, reverse(f"listed-{action}", args=[self.listed])) for words, action in actions]


@admin.register(Holiday)
class HolidayAdmin(ListedAdmin):
    listed = "holiday"
    list_display = ("day", "country", "name", "is_closed")
    list_filter = ("country",)
    empty_text = (
        "The built-in calendars have each country's public holidays. "
        "An administrator can add a day where the bank differs."
    )


@admin.register(ApproverGroup)
class ApproverGroupAdmin(ListAdmin):
    roles = OVERSEERS
    list_display = ("name", "people")
    empty_text = "No groups yet. A policy can ask for approvals from a group, such as the directors."

    def buttons(self, request: HttpRequest) -> list[tuple[str, str]]:
        return [("New group", reverse("group-new"))] if person(request).has_role(Role.ADMINISTRATOR) else []

    def people(self, group: ApproverGroup) -> str:
        return ", ".join(map(str, group.members.all()))
