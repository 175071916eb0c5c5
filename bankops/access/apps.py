from importlib import import_module

from django.apps import AppConfig


class AccessConfig(AppConfig):
    name = "bankops.access"

    def ready(self) -> None:
        for module in ("logins", "people"):
            import_module(f"{self.name}.{module}")
