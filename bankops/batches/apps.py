from importlib import import_module

from django.apps import AppConfig

# A worker never loads the pages, yet must know every task and every kind of proposal.
_DECLARING = (
    *("importing", "writing", "notifying", "answers.receiving", "answers.concluding"),
    *("cancelling", "answers.confirming", "profiles", "deadlines"),
)


class BatchesConfig(AppConfig):
    name = "bankops.batches"

    def ready(self) -> None:
        for module in _DECLARING:
            import_module(f"{self.name}.{module}")
