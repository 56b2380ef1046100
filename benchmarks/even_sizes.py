"""What fewer changes of size cost, on the larger synthetic town.

python benchmarks/even_sizes.py
"""

from problems import print_heading, print_row, problem

import wdsdesigner as wds
from wdsdesigner.model.derived.widths import size_changes
from wdsdesigner.model.edits.project import set_requirements

SECONDS = 20.0
RULES = ((False, 0.0), (True, 0.0), (False, 500.0), (True, 500.0), (True, 2000.0))


def main() -> None:
    if (town := problem("town-2025-branched")) is None:
        return
    print_heading("Sizes never grow", "Price of a change", "Changes", "Pipes", "Cost of the pipes")
    for never_grow, price in RULES:
        project = set_requirements(town, sizes_never_grow=never_grow, size_change_price=price)
        best = wds.optimize(project, seconds=SECONDS).best
        changes = size_changes(project, best.design)
        cost = f"{best.cost - changes * price:,.0f}" if best.feasible else "not feasible"
        pipes = len(best.design.diameters)
        print_row("yes" if never_grow else "no", f"{price:,.0f}", f"{changes:,}", f"{pipes:,}", cost)


if __name__ == "__main__":
    main()
