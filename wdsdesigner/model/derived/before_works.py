"""The links as they are in the ground, before any new pump or valve is put in."""

from dataclasses import replace

from wdsdesigner.model.network import Link, LinkRole, Network, is_in_the_ground

_SHORT = 0.01  # metres


def links_before_works(network: Network) -> tuple[Link, ...]:
    """In the network's order, with all that is new excluded. An old pipe is whole where a device will go."""
    pipes = [link for link in network.links if is_in_the_ground(link) and not link.device]
    pipe_at = {end: pipe for pipe in pipes for end in (pipe.start, pipe.end)}
    sources = {source.id for source in network.sources}

    def before(link: Link) -> Link:
        if is_in_the_ground(link):
            if link.check_valve_cost is None:
                return link
            return replace(link, check_valve=False, check_valve_cost=None)
        pipe = pipe_at.get(link.start if link.end in sources else link.end)
        if pipe and link.device and link.device.in_line:
            stretch = Link(id=link.id, start=link.start, end=link.end, length=_SHORT, role=LinkRole.EXISTING)
            return replace(stretch, diameter=pipe.diameter, roughness=pipe.roughness)
        return replace(link, role=LinkRole.EXCLUDED)

    return tuple(map(before, network.links))
