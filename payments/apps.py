from importlib import import_module

from django.apps import AppConfig


class PaymentsConfig(AppConfig):
    name = "payments"

    def ready(self) -> None:
        for module in ("kinds", "directory", "beneficiaries", "flags"):
            import_module(f"payments.{module}")
