"""One run's front of cost against network resilience, beside the best-known fronts of Wang et al. (2015).

python benchmarks/trade_offs.py [PROBLEM ...]    about 12 minutes for all
"""

import sys

import numpy as np
from problems import DATA, print_heading, print_row, problem
from pymoo.indicators.hv import HV

import wdsdesigner as wds

# The published front, the seconds allowed, and the share of its hypervolume to reach.
_TARGETS = {
    "two-loop": ("TLN", 30, 0.99),
    "hanoi": ("HAN", 30, 0.99),
    "new-york": ("NYT", 30, 0.99),
    "modena": ("MOD", 300, 0.97),
    "balerma": ("BIN", 300, 0.97),
}


def share_of_hypervolume(result: wds.Result, stem: str) -> tuple[float, int]:
    """The reference point is at the published front's highest cost and lowest resilience."""
    published = np.loadtxt(DATA / f"benchmarks/fronts/{stem}.front.csv", delimiter=",", skiprows=1) * (1, -1)
    ours = np.array(
        [(p.cost, -p.network_resilience) for p in result.front if p.network_resilience is not None]
    )
    volume = HV(ref_point=published.max(axis=0))
    return volume(ours) / volume(published), len(ours)


def main() -> None:
    print_heading("Problem", "Time", "Target", "Share of the published hypervolume", "Verified designs")
    for name in sys.argv[1:] or _TARGETS:
        stem, seconds, target = _TARGETS[name]
        if project := problem(name):
            result = wds.optimize(project, seconds=seconds, threads=2, trade_off="network-resilience")
            share, count = share_of_hypervolume(result, stem)
            print_row(name, f"{seconds} s", f"{target:.0%}", f"{share:.1%}", count)


if __name__ == "__main__":
    main()
