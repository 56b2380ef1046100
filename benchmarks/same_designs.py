"""Whether the same seeds and evaluations give the same results here as at another commit."""

import argparse
import io
import json
import os
import re
import shlex
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from problems import DATA, print_heading, print_row

ROOT = Path(__file__).resolve().parents[1]
_FIRE = "--fire-flow 10L/s --fire-pressure 14m"
_TOWN = "--catalogue {data}/towns/catalogue.csv --min-pressure 20m"
_NJ1 = " ".join(
    f"--{option} {{data}}/districts/nj1/{table}.csv"
    for option, table in (("junctions",) * 2, ("links",) * 2, ("limits",) * 2, ("catalogue", "prices"))
)
_RUNS = (
    "network1 --evaluations 30000 --runs 3",
    "network1 --layout looped --method paper --evaluations 20000",
    "network2 --evaluations 100000 --explain",
    "network2 --layout looped --evaluations 100000",
    "network2 --layout looped --survive-break 70% --evaluations 20000",
    "network2 --layout looped --trade-off network-resilience --evaluations 50000",
    "network2 --max-velocity 0.01m/s --evaluations 5000",
    "hillvillage --evaluations 50000",
    "pumpedtown --evaluations 5000 --explain",
    "pumpedtown --whole-life 30 --energy-price 0.2 --night --survive-break 50% --evaluations 3000",
    "{root}/tests/files/format-1.wdsd --evaluations 3000",
    "{root}/tests/files/format-1-extension.wdsd --evaluations 3000 --explain",
    "{data}/benchmarks/HAN.inp --catalogue {data}/benchmarks/HAN.costs.csv --min-pressure 30m "
    "--layout fixed --evaluations 50000",
    "{data}/benchmarks/BIN.inp --catalogue {data}/benchmarks/BIN.costs.csv --min-pressure 20m "
    "--layout fixed --evaluations 30000",
    f"{{data}}/towns/town-196.inp {_TOWN} --hydrants '*7' {_FIRE} --evaluations 50000",
    f"{{data}}/towns/town-2025.inp {_TOWN} --layout looped --evaluations 50000",
    f"{{data}}/real-inp/us_nj1_16k.inp {_NJ1} --candidates 'NEW*' --min-pressure 35psi "
    "--no-worse-than-today --steady-only --evaluations 60",
)


def _outcome(source: Path, words: list[str]) -> dict[str, object]:
    """The JSON but for its time, with the exported design and the front."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "wdsdesigner", "optimize", *words, "--json"]
        done = subprocess.run(
            [*command, "--out", "design.inp", "--front", "front.csv"],
            cwd=folder,
            env={**os.environ, "PYTHONPATH": str(source)},
            capture_output=True,
            text=True,
        )
        if not done.stdout:
            sys.exit(done.stderr)
        files = {path.name: path.read_bytes() for path in Path(folder).iterdir()}
    return {**json.loads(done.stdout), "seconds": None, **files}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    archive = subprocess.check_output(["git", "archive", parser.parse_args().commit], cwd=ROOT)
    print_heading("Run", "Cost", "What differs")
    differences = 0
    with tempfile.TemporaryDirectory() as other, tarfile.open(fileobj=io.BytesIO(archive)) as tree:
        tree.extractall(other, filter="data")
        for run in _RUNS:
            words = [word.format(root=ROOT, data=DATA.resolve()) for word in shlex.split(run)]
            name = re.sub(r"{\w+}\S*/", "", run)
            if "{data}" in run and not DATA.is_dir():
                print_row(name, "", f"Skipped, because there is no folder {DATA}")
                continue
            then, now = _outcome(Path(other), words), _outcome(ROOT, words)
            differing = [key for key in then if then[key] != now.get(key)]
            differences += len(differing)
            print_row(name, f"{now['cost']:,.0f}", ", ".join(differing) or "Nothing")
    sys.exit(1 if differences else 0)


if __name__ == "__main__":
    main()
