from importlib import import_module

from django.apps import AppConfig


class MandatesConfig(AppConfig):
    name = "mandates"

    def ready(self) -> None:
        for module in ("kinds", "collecting", "api"):
            import_module(f"mandates.{module}")
