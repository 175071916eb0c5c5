"""Chooses between the file commands, which never import Django, and the application."""

import argparse
import sys
from collections.abc import Sequence
from datetime import date
from importlib import import_module
from pathlib import Path

from bankops.cli.report import Refused, Report, WrongCallError
from bankops.records.findings import fault

_FILE_COMMANDS = {
    "convert": "turn a sheet into the bank's file",
    "check": "say whether a bank file is valid, whoever wrote it",
    "read": "turn a bank file or answer into a table",
    "reconcile": "give an outcome for each sent row",
    "template": "write an empty sheet to fill in",
}
_APPLICATION_COMMANDS = {
    "demo": "try the application on made-up data",
    "serve": "run the application",
    "worker": "run background jobs in a process of their own",
    "backup": "back up the database and the stored files",
    "restore": "restore a backup into an empty installation",
    "verify-audit": "look for tampering with the audit trail and the stored files",
}


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    if arguments and arguments[0] not in _FILE_COMMANDS and not arguments[0].startswith("-"):
        from bankops.cli.application import run

        return run(arguments, known=[*_FILE_COMMANDS, *_APPLICATION_COMMANDS])
    parser = _parser()
    options = parser.parse_args(arguments)
    report = Report()
    try:
        import_module(f"bankops.cli.{options.command}").run(options, report)
    except Refused:
        pass
    except WrongCallError as problem:
        parser.error(str(problem))
    except OSError as problem:
        report.findings.append(fault("file-system", f"{problem.filename or 'A file'}: {problem.strerror}."))
    return report.show(as_json=options.json)


def _parser() -> argparse.ArgumentParser:
    common = argparse.ArgumentParser(add_help=False)
    common.add_argument("--settings", type=_existing_file, metavar="FILE.toml")
    common.add_argument("--format", metavar="NAME", help="where neither the settings nor the file say")
    common.add_argument(
        "--set", type=_pair, action="append", default=[], metavar="KEY=VALUE", help="override a setting"
    )
    common.add_argument("--today", type=_day, metavar="DATE", help="the bank's today, as 2026-12-21")
    common.add_argument("--json", action="store_true", help="print one JSON object")

    parser = argparse.ArgumentParser(
        prog="bankops", description="A back office for bank files.", epilog="Other commands go to Django."
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version")
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in _APPLICATION_COMMANDS.items():
        subparsers.add_parser(name, help=summary)
    convert, check, read, reconcile, template = (
        subparsers.add_parser(name, help=summary, description=summary, parents=[common], allow_abbrev=False)
        for name, summary in _FILE_COMMANDS.items()
    )
    convert.add_argument("sheet", type=_existing_file)
    convert.add_argument("--out", type=Path, required=True, metavar="DIR")
    check.add_argument("file", type=_existing_file)
    read.add_argument("file", type=_existing_file)
    read.add_argument("--to", choices=["xlsx", "csv", "json"], required=True)
    read.add_argument("--out", type=Path, metavar="FILE", help="without it, CSV and JSON are printed")
    reconcile.add_argument("sent", type=_existing_file)
    reconcile.add_argument("returned", type=_existing_file)
    reconcile.add_argument(
        "--by-order", action="store_true", help="where no reference matches, trust the order of the answer"
    )
    template.add_argument("--out", type=Path, required=True, metavar="FILE.xlsx")
    for writer in (convert, read, template):
        writer.add_argument("--overwrite", action="store_true", help="replace a file of the same name")
    return parser


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *ignored: object, **also_ignored: object) -> None:
        from importlib.metadata import version

        print("bankops", version("bankops"))
        parser.exit()


def _existing_file(text: str) -> Path:
    if not (path := Path(text)).is_file():
        raise argparse.ArgumentTypeError(f"there is no file {text}")
    return path


def _pair(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not (key and equals):
        raise argparse.ArgumentTypeError(f"write it as KEY=VALUE, not {text}")
    return key.strip(), value


def _day(text: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        day = None
    if day is None or not 2000 <= day.year < 3000:
        raise argparse.ArgumentTypeError(f"write the date like 2026-12-21, not {text}")
    return day
