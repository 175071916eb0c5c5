"""Times the application on SQLite, in a data folder of its own: python -m benchmarks.application"""

import argparse
import os
import tempfile
from pathlib import Path

import django

from benchmarks import data


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--rows", type=int, default=100_000, help="in the sheet; the pages get ten times that"
    )
    parser.add_argument("--data", type=Path, metavar="DIR", help="keep the sheet here for the next run")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        (sheets := options.data or Path(scratch)).mkdir(parents=True, exist_ok=True)
        sheet = data.sheet(sheets, "uob", options.rows)
        start_django(Path(scratch))
        from benchmarks import batch_steps, pages  # they need the models

        batch_steps.open_office()
        baseline = batch_steps.time_baseline(sheet, options.rows)
        batch = batch_steps.settle(
            batch_steps.upload("Upload, check and store", sheet, options.rows, baseline)
        )
        pages.fill_with_copies(batch)
        pages.run(batch)
        batch_steps.upload("Upload, with all that stored", sheet, options.rows, baseline)


def start_django(folder: Path) -> None:
    """Whatever this shell says, it must touch no real installation."""
    for name in [name for name in os.environ if name.startswith("BANKOPS_") or name == "DATABASE_URL"]:
        del os.environ[name]
    os.environ.update(BANKOPS_DATA_DIR=str(folder), DJANGO_SETTINGS_MODULE="bankops.settings")
    django.setup()


if __name__ == "__main__":
    main()
