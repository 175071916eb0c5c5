from datetime import UTC, datetime

from django.utils import timezone

from bankops.batches.models import Holiday


def test_giro_runs_by_the_holidays_that_administrators_keep(office, monkeypatch):
    def warned(day, service="giro"):
        batch = office.draft(value_date=day, service=service)
        return [each.message for each in batch.findings.filter(code="not-a-working-day")]

    monkeypatch.setattr(timezone, "now", lambda: datetime(2026, 12, 21, 2, tzinfo=UTC))
    Holiday.objects.create(country="SG", day="2026-12-25", name="Open after all", is_closed=False)
    Holiday.objects.create(country="SG", day="2026-12-28", name="Polling Day")
    assert warned("2026-12-25") == warned("2026-12-28", "fast") == []
    assert warned("2026-12-28") == ["GIRO does not run on Polling Day. The next working day is 29 Dec 2026."]
    assert warned("2026-12-26") == ["GIRO does not run on a Saturday. The next working day is 29 Dec 2026."]
