"""The lists of batches and profiles, and the base for each app's list of rows."""

from datetime import date
from decimal import Decimal
from typing import Any, ClassVar

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html

from bankops.access.models import OPERATORS, OVERSEERS, Role
from bankops.approvals.listed import Listed
from bankops.approvals.proposals import action_named
from bankops.batches.answers.receiving import answers_of
from bankops.batches.kinds import kind_named
from bankops.batches.models import (
    ApproverGroup,
    BankProfile,
    Batch,
    BatchRow,
    Holiday,
    ReturnedFile,
    RowStatus,
    State,
)
from bankops.batches.pages.profiles import profiles_of
from bankops.batches.row_search import AMOUNT_AS_NUMBER, stored_forms_of
from bankops.batches.states import batches_of
from bankops.filters import moment, money, totals
from bankops.lists import ListAdmin, LongList, badge, person
from bankops.navigation import Section, add_link

add_link(Section.WORK, "New batch", "add_circle", "batch-choose", [Role.MAKER])
add_link(Section.WORK, "Batches", "stacks", "admin:batches_batch_changelist")
add_link(Section.WORK, "The bank's answers", "move_to_inbox", "answers")
add_link(Section.SETUP, "Bank profiles", "account_balance", "admin:batches_bankprofile_changelist")
add_link(Section.SETUP, "Approver groups", "groups", "admin:batches_approvergroup_changelist", OVERSEERS)
add_link(Section.SETUP, "Holidays", "event_busy", "admin:batches_holiday_changelist")


def _own_profiles(request: HttpRequest) -> list[Any]:
    return list(BankProfile.objects.filter(pk__in=person(request).profile_ids()).values_list("pk", "name"))


class OwnProfiles(admin.RelatedFieldListFilter):
    def field_choices(self, field: Any, request: HttpRequest, model_admin: Any) -> list[Any]:
        return _own_profiles(request)

    def has_output(self) -> bool:
        return True


class _OfBatch(admin.SimpleListFilter):
    """By a subquery: after a join, SQLite would sort every row to show the first fifty."""

    def queryset(self, request: HttpRequest, queryset: QuerySet[BatchRow]) -> QuerySet[BatchRow]:
        if self.value() is None:
            return queryset
        chosen = [key for key, _ in self.lookup_choices if str(key) == self.value()]
        return queryset.filter(batch__in=Batch.objects.filter(**{f"{self.parameter_name}__in": chosen}))


class _StateOfBatch(_OfBatch):
    title = parameter_name = "state"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[Any]:
        return State.choices


class _ProfileOfBatch(_OfBatch):
    title, parameter_name = "bank profile", "profile"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[Any]:
        return _own_profiles(request)


def figure(text: str) -> str:
    return format_html('<span class="figure">{}</span>', text)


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
        "The built-in calendars have each country's public holidays. Add a day here where the bank differs."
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


class RowsAdmin(ListAdmin):
    """Register it for a proxy of `BatchRow`."""

    kinds: ClassVar[tuple[str, ...]]
    search_rank = 1
    exported = (
        "who",
        "account",
        "reference",
        "currency",
        "as_number",
        "outcome",
        "reason",
        "sent_on",
        "in_batch",
    )
    list_display = ("who", "account", "reference", "sum", "outcome", "reason", "sent", "in_batch")
    list_filter = ("status", _StateOfBatch, _ProfileOfBatch)
    list_select_related = ("batch__profile",)
    search_fields = ("name", "account__exact", "reference__exact", "amount__exact")
    search_help_text = "Name, account, reference or amount"
    ordering = ("-batch_id", "-number")  # as the indexes have them
    changelist = LongList
    empty_value_display = ""

    def get_queryset(self, request: HttpRequest) -> QuerySet[BatchRow]:
        rows: QuerySet[BatchRow] = (
            super().get_queryset(request).select_related("batch__profile").defer("content")
        )
        return rows.filter(batch__in=batches_of(person(request)).filter(kind__in=self.kinds))

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[BatchRow], search_term: str
    ) -> tuple[QuerySet[BatchRow], bool]:
        # Apart from the list's own conditions, which on both sides of an OR would cost the index.
        every = self.model._default_manager.all()
        found, has_repeats = super().get_search_results(request, every, search_term)
        if amounts := stored_forms_of(search_term):
            found |= every.filter(amount__in=amounts)
        return queryset & found, has_repeats

    def newest(self, records: QuerySet[BatchRow], count: int) -> list[BatchRow]:
        ids = list(records.values_list("pk", flat=True)[:count])  # an index alone can give these
        found = self.model._default_manager.filter(pk__in=ids).select_related("batch__profile")
        return list(found.order_by(*self.ordering))

    @admin.display(description="Name", ordering="name")
    def who(self, row: BatchRow) -> str:
        return row.name or f"Row {row.number}"

    @admin.display(description="Amount")
    def as_number(self, row: BatchRow) -> Decimal | None:
        return Decimal(row.amount) if row.amount else None

    @admin.display(description="Amount", ordering=AMOUNT_AS_NUMBER)
    def sum(self, row: BatchRow) -> str:
        return figure(money(row.amount, row.currency))

    @admin.display(ordering="status")
    def outcome(self, row: BatchRow) -> str:
        if not row.status:
            return badge(row.batch.get_state_display(), "")
        return badge(kind_named(row.batch.kind).outcome_in_words(row), row.tone)

    @admin.display(description="Sent")
    def sent_on(self, row: BatchRow) -> date | None:
        return None if row.status == RowStatus.LEFT_OUT else row.batch.sent_on

    @admin.display(description="Sent")
    def sent(self, row: BatchRow) -> str:
        day = self.sent_on(row)
        return format_html('<span class="tight">{}</span>', f"{day:%d %b %Y}" if day else "")

    @admin.display(description="Batch", ordering="batch_id")
    def in_batch(self, row: BatchRow) -> str:
        return format_html('<a class="link" href="{}">{}</a>', row.batch.get_absolute_url(), row.batch_id)
