"""What is asked along the streets: the customers' service, the grade line, and the order of sizes."""

from collections.abc import Iterator

from wdsdesigner.model.derived.ground import is_surveyed
from wdsdesigner.model.derived.sizing import laid_links
from wdsdesigner.model.errors import counted
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import Assessment, Fault
from wdsdesigner.model.units import Measures
from wdsdesigner.reports import wording
from wdsdesigner.reports.handover.checks.row import (
    Check,
    as_far_as_simulated,
    as_far_as_solved,
    at_least_nothing,
    figure_words,
    judged,
    of_kind,
    sentences,
)


def customer_check(project: Project, design: Assessment) -> Iterator[Check]:
    """Over every case, and the period."""
    if not project.network.customers:
        return
    found, surplus = wording.customers_served(project, design), design.customer_surplus
    if surplus:
        short = of_kind(design.shortfalls, Fault.CUSTOMER_LOW_PRESSURE)
        name, unit = min(surplus, key=surplus.__getitem__), Measures(project.units).pressure
        found = sentences(
            found, figure_words("Least surplus", surplus[name], f"at {name}", unit, at_least_nothing(short))
        )
    misses = of_kind(design.shortfalls, Fault.CUSTOMER_UNSERVED, Fault.CUSTOMER_LOW_PRESSURE)
    check = judged(
        "Customers", "A pipe at each frontage, and the minimum pressure on their own ground", found, misses
    )
    # A customer whose junction is dry in one case only has no shortfall of its own.
    yield as_far_as_simulated(as_far_as_solved(check, design.shortfalls), project, design)


def grade_line_check(project: Project, design: Assessment) -> Iterator[Check]:
    laid = [link for link in laid_links(project.network, design.design) if not link.device]
    if not any(link.ground for link in laid):
        return
    misses = of_kind(design.shortfalls, Fault.ABOVE_GRADE_LINE)
    unknown = sum(not is_surveyed(link) for link in laid)
    found = sentences(
        "" if misses else "None does",
        f"The ground is not known all along {counted(unknown, 'pipe')}" if unknown else "",
    )
    check = judged("Grade line", "No pipe rises above it, where the ground is known", found, misses)
    yield as_far_as_simulated(as_far_as_solved(check, design.shortfalls), project, design)


def size_check(project: Project, design: Assessment) -> Iterator[Check]:
    if project.requirements.sizes_never_grow:
        misses = of_kind(design.shortfalls, Fault.SIZE_GROWS)
        yield judged("Order of sizes", "No size grows downstream", "" if misses else "None does", misses)
