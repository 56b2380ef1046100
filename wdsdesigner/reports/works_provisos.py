"""What a design's works assume, and which offers a method leaves out."""

from collections.abc import Iterator

from wdsdesigner.model.derived.ground import level_at
from wdsdesigner.model.derived.offers import (
    offers_valves,
    pumps_to_pick,
    raisable_sources,
    site_groups,
    tanks_to_size,
)
from wdsdesigner.model.derived.priced_works import priced_works
from wdsdesigner.model.design import NO_WORKS
from wdsdesigner.model.edits.works import fitted_works
from wdsdesigner.model.errors import listed, named
from wdsdesigner.model.project import Project, as_offered, works_of
from wdsdesigner.model.results import Assessment
from wdsdesigner.model.settings import Method
from wdsdesigner.reports.works import placed_valves, renewals, work_title


def left_out_by_the_paper(project: Project) -> str:
    """Empty with the default method, or if only new pipes are on offer."""
    project = as_offered(project)
    if project.settings.method != Method.PAPER:
        return ""
    pumps = [link.device for link in pumps_to_pick(project) if link.device]
    offers = {
        "keeps old pipes as they are": any(k.may_reline or k.may_replace for k in project.network.links),
        "places no valves": offers_valves(project),
        "lays each link in one size": project.requirements.split_pipes,
        "raises no source": raisable_sources(project),
        "builds the first site of each group": site_groups(project),
        "takes the largest tank": tanks_to_size(project),
        "takes the dearest pump": any(pump.cost is not None for pump in pumps),
        "keeps the pumps that stand": any(pump.cost is None for pump in pumps),
    }
    if not (instead := [words for words, is_offered in offers.items() if is_offered]):
        return ""
    all_told = " and ".join(filter(None, [", ".join(instead[:-1]), instead[-1]]))
    return (
        f"The paper's method chooses only the layout and sizes of new pipes: it {all_told}. "
        "The default method chooses among these too"
    )


def works_provisos(scheme: Project, judged: Assessment) -> Iterator[str]:
    offered, works = as_offered(scheme), works_of(scheme)
    links = {link.id: link for link in offered.network.links} if works.valves else {}
    if guessed := [
        name
        for name, valve in placed_valves(scheme).items()
        if 0 < valve.share < 1 and level_at(links[valve.link].ground, valve.share) is None
    ]:
        yield (
            f"The ground at {listed(guessed, 4)} is not surveyed, and is taken to slope evenly along the "
            "link. Survey it, since the head that a valve gives rests on its level"
        )
    if raised := [s.id for s in offered.network.sources if works.rises.get(s.id) and s.ground is None]:
        yield (
            f"The ground at {named('source', raised)} is not known, so the rise counts from the level as "
            "drawn, and the height above the ground may be more"
        )
    if free := [work_title(work) for work in priced_works(scheme) if not work.cost]:
        yield f"With no price, and so not in the cost: {listed(free, 4)}"
    left_out = left_out_by_the_paper(offered)
    if left_out and works == fitted_works(offered, NO_WORKS) and not renewals(scheme, judged.design):
        yield left_out
