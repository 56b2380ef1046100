"""Commands on a model of 16,000 pipes, from start to end, and how soon they answer Ctrl+C.

python benchmarks/whole_commands.py    about 6 minutes
"""

import json
import shlex
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from problems import DATA, NJ1, print_heading, print_row, problem

import wdsdesigner as wds
from wdsdesigner.search.warm_up import warm_up

_REPEATS = 3
_STOPS = (3, 6, 9, 13, 18, 24)  # seconds from the start, which fall in setting up, searching and checking


def _start(words: str) -> "subprocess.Popen[str]":
    command = [sys.executable, "-m", "wdsdesigner", "optimize", *shlex.split(words), "--json"]
    return subprocess.Popen(command, cwd=DATA, text=True, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)


def _whole(words: str) -> tuple[float, dict]:
    began = time.perf_counter()
    printed, _ = _start(f"{words} --time 5").communicate()
    return time.perf_counter() - began, json.loads(printed)


def _wait_after_ctrl_c(words: str, after: float) -> float:
    process = _start(f"{words} --time 60")
    time.sleep(after)
    began = time.perf_counter()
    process.send_signal(signal.SIGINT)
    process.communicate()
    return time.perf_counter() - began


def main() -> None:
    if not (breaks := problem("grid-900-breaks")):
        return
    warm_up()
    print_heading(
        "Problem", "Feasible", "Cost", "Seconds in all, from --time 5", "Longest wait after Ctrl+C, s"
    )
    with tempfile.TemporaryDirectory() as folder:
        wds.save(breaks, saved := Path(folder, "breaks.wdsd"))
        commands = {"nj1, steady": f"{NJ1} --steady-only", "nj1, with its period": NJ1}
        for name, words in (*commands.items(), ("grid-900-breaks", shlex.quote(str(saved)))):
            wait = max(_wait_after_ctrl_c(words, after) for after in _STOPS)
            cells = ("", "", "")
            if name in commands:
                seconds, (result, *_) = zip(*(_whole(words) for _ in range(_REPEATS)), strict=True)
                cells = (
                    result["feasible"],
                    f"{result['cost']:,.0f}",
                    f"{min(seconds):.1f} to {max(seconds):.1f}",
                )
            print_row(name, *cells, f"{wait:.1f}")


if __name__ == "__main__":
    main()
