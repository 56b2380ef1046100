"""Checks the program as its users would install it."""

import argparse
from pathlib import Path

from checks.from_source import check_source_installs
from checks.installed import check_installers
from checks.start_up_time import time_start_up

parser = argparse.ArgumentParser(description=__doc__)
checks = parser.add_subparsers(dest="check", required=True)
checks.add_parser("source", help="install from a wheel and from git, and run a sample")
installers = checks.add_parser("installers", help="install, check and remove each installer in dist/")
installers.add_argument("program", nargs="?", type=Path, help="check this program instead, where it is")
checks.add_parser("start-up", help="time how long a Linux program takes to start").add_argument(
    "program", type=Path
)

arguments = parser.parse_args()
if arguments.check == "source":
    check_source_installs()
elif arguments.check == "installers":
    check_installers(arguments.program)
else:
    time_start_up(arguments.program)
