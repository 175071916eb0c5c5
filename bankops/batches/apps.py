from importlib import import_module

from django.apps import AppConfig


class BatchesConfig(AppConfig):
    name = "bankops.batches"

    def ready(self) -> None:
        # A worker never loads the pages, yet must know every task and proposal.
        for module in (
            "importing",
            "sending",
            "cancelling",
            "answers.receiving",
            "answers.confirming",
            "notifying",
            "profiles",
            "deadlines",
        ):
            import_module(f"{self.name}.{module}")
