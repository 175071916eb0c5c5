"""Times a process, and prints a figure beside its baseline. It needs a POSIX system."""

import os
import subprocess
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple


class Figure(NamedTuple):
    seconds: float
    cpu_seconds: float = 0  # steadier than `seconds` on a busy machine; 0 where it was not measured
    megabytes: float = 0  # the peak of resident memory; likewise


def time_process(command: Sequence[str | Path], environment: Mapping[str, str] | None = None) -> Figure:
    """From its start to its exit. A failure raises, so that a refusal is never taken for speed."""
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, env=environment) as process:
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    seconds = time.perf_counter() - start
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    kilobytes = usage.ru_maxrss / 1024 if os.uname().sysname == "Darwin" else usage.ru_maxrss
    return Figure(seconds, usage.ru_utime + usage.ru_stime, kilobytes * 1024 / 1e6)


def best_of(rounds: int, works: Mapping[str, Callable[[], Figure]]) -> dict[str, Figure]:
    """The fastest run of each. They take turns, so that a busy spell slows all alike."""
    runs = [{name: work() for name, work in works.items()} for _ in range(rounds)]
    return {name: min(run[name] for run in runs) for name in works}


def show(
    work: str,
    figure: Figure,
    against: str,
    baseline: Figure,
    *,
    most_times: float,
    most_megabytes: float | None = None,
) -> None:
    times = figure.seconds / baseline.seconds
    line = f"{work:<30}{figure.seconds:7.3f} s = {times:5.2f} x {against} ({baseline.seconds:.3f} s)"
    line += f", {_verdict(times, most_times)}"
    if figure.cpu_seconds and baseline.cpu_seconds:
        line += f"; by CPU time {figure.cpu_seconds / baseline.cpu_seconds:.2f} x"
    if most_megabytes:
        line += f"; {figure.megabytes:,.0f} MB, {_verdict(figure.megabytes, most_megabytes)}"
    print(line, flush=True)


def _verdict(value: float, most: float) -> str:
    return f"{'within' if value <= most else 'OVER'} {most:,.4g}"
