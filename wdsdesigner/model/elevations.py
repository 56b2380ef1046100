"""Junctions whose ground level is not known."""

from collections.abc import Iterator

from wdsdesigner.model.errors import Problem, named
from wdsdesigner.model.network import Junction, Network, Source

# Higher than any ground. Unlike a flag it survives an INP file, and even a program that does not know
# its meaning finds no pressure there, where a zero would give a comfortable and false one.
NO_ELEVATION = 9999.0
NO_HEAD = -9999.0  # likewise for a source


def lacks_elevation(junction: Junction) -> bool:
    return abs(junction.elevation - NO_ELEVATION) < 0.01  # it may have been through feet


def new_elevation(network: Network) -> float:
    """Beside real levels from a model or a map, a zero would promise pressure that is not there."""
    return NO_ELEVATION if network.origin or network.crs else 0.0


def lacks_head(source: Source) -> bool:
    return abs(source.head - NO_HEAD) < 0.01


def elevation_faults(network: Network) -> Iterator[Problem]:
    if ids := tuple(source.id for source in network.sources if lacks_head(source)):
        yield Problem(f"There is no head for {named('source', ids)}. Type the level of its water.", ids)
    if ids := tuple(junction.id for junction in network.junctions if lacks_elevation(junction)):
        text = f"There is no elevation for {named('junction', ids)}. Type or import it, or delete them."
        yield Problem(text, ids)
