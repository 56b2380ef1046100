"""WDS Designer: least-cost layout and pipe sizes for water distribution systems.

The names in `__all__` are the whole public interface. Every module below this one is private.
"""

from wdsdesigner.api import analyze, assess, export, load, optimize, save
from wdsdesigner.model.catalogue import PipeSize
from wdsdesigner.model.design import Design
from wdsdesigner.model.errors import EngineError, InputError
from wdsdesigner.model.network import Customer, Demand, Junction, Link, LinkRole, Network, Source, Tank, Times
from wdsdesigner.model.prices import Lining, Prices
from wdsdesigner.model.project import Project
from wdsdesigner.model.requirements import BreakRule, Layout, Limits, LoadCase, Requirements, WholeLife
from wdsdesigner.model.results import Assessment, Result, SteadyState
from wdsdesigner.model.units import FlowUnit, HeadLoss, Units

__version__ = "0.1.0"

__all__ = [
    "Assessment",
    "BreakRule",
    "Customer",
    "Demand",
    "Design",
    "EngineError",
    "FlowUnit",
    "HeadLoss",
    "InputError",
    "Junction",
    "Layout",
    "Limits",
    "Lining",
    "Link",
    "LinkRole",
    "LoadCase",
    "Network",
    "PipeSize",
    "Prices",
    "Project",
    "Requirements",
    "Result",
    "Source",
    "SteadyState",
    "Tank",
    "Times",
    "Units",
    "WholeLife",
    "analyze",
    "assess",
    "export",
    "load",
    "optimize",
    "save",
]
