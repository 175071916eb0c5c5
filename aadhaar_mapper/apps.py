from importlib import import_module

from django.apps import AppConfig


class AadhaarMapperConfig(AppConfig):
    name = "aadhaar_mapper"

    def ready(self) -> None:
        for module in ("kinds", "reconciling"):
            import_module(f"aadhaar_mapper.{module}")
        from bankops.navigation import Section, add_link

        add_link(Section.RECORDS, "Aadhaar register", "fingerprint", "mappings")
