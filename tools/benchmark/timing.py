"""Times whole commands."""
import dataclasses
import os
import pathlib
import statistics
import subprocess
import time
from collections.abc import Sequence

Command = Sequence[str]


@dataclasses.dataclass(frozen=True)
class Cost:
    cpu_seconds: float
    wall_seconds: float
    peak_mebibytes: float


def run(*commands: Command) -> Cost:
    """The cost of the commands, one after another."""
    started = time.perf_counter()
    cpu_seconds = peak_mebibytes = 0.0
    for command in commands:
        with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL,
                              stderr=subprocess.DEVNULL) as process:
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode not in ((0, 1) if command[1] == 'check' else (0,)):  # A verdict.
            raise SystemExit(f'exit status {process.returncode}: {" ".join(command)}')
        cpu_seconds += usage.ru_utime + usage.ru_stime
        peak_mebibytes = max(peak_mebibytes, usage.ru_maxrss / 1024)
    return Cost(cpu_seconds, time.perf_counter() - started, peak_mebibytes)


def cpu_seconds_so_far(pid: int) -> float:
    """Of a process that still runs. proc(5) has the fields."""
    fields = pathlib.Path(f'/proc/{pid}/stat').read_text().rpartition(')')[2].split()
    user_ticks, system_ticks = map(int, fields[11:13])
    return (user_ticks + system_ticks) / os.sysconf('SC_CLK_TCK')


def in_turns(rounds: int, *rivals: Sequence[Command]) -> list[list[Cost]]:
    """Each rival's cost in each round. Taking turns spreads noise evenly."""
    results = [[run(*rival) for rival in rivals] for _ in range(rounds)]
    return [list(costs) for costs in zip(*results)]


def ratio(above: Sequence[float], below: Sequence[float]) -> str:
    """The median of the rounds' ratios, with the least and the greatest."""
    ratios = [a / b for a, b in zip(above, below)]
    return f'{statistics.median(ratios):.2f}x ({min(ratios):.2f} to {max(ratios):.2f})'


def cpu(costs: Sequence[Cost]) -> list[float]:
    return [cost.cpu_seconds for cost in costs]


def wall(costs: Sequence[Cost]) -> list[float]:
    return [cost.wall_seconds for cost in costs]
