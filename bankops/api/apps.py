from importlib import import_module

from django.apps import AppConfig


class ApiConfig(AppConfig):
    name = "bankops.api"

    def ready(self) -> None:
        for module in ("batches", "profiles", "webhooks", "deliveries"):
            import_module(f"{self.name}.{module}")
