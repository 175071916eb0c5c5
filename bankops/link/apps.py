from importlib import import_module

from django.apps import AppConfig


class LinkConfig(AppConfig):
    name = "bankops.link"

    def ready(self) -> None:
        # A worker never loads the pages, yet must know every task, proposal and signal.
        for module in ("changing", "deciding", "delivering", "watching"):
            import_module(f"{self.name}.{module}")
