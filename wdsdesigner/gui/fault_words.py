"""Faults in few words, for the legend and the tables."""

from wdsdesigner.model.results import DEVICE_FAULTS, TANK_FAULTS, Fault
from wdsdesigner.reports.wording import FAULT_WORDS, noun_for


def fault_words(fault: Fault) -> str:
    """Junctions and pipes go without saying."""
    words = FAULT_WORDS[fault].removeprefix("with a ")
    return f"{noun_for(fault)} {words}" if fault in (*TANK_FAULTS, *DEVICE_FAULTS) else words
