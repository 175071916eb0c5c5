from importlib import import_module

from django.apps import AppConfig


class AadhaarMapperConfig(AppConfig):
    name = "aadhaar_mapper"

    def ready(self) -> None:
        for module in ("kinds", "reconciling"):
            import_module(f"aadhaar_mapper.{module}")
