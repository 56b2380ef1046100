"""Runs the tests from a checkout, setting it up first if need be. Arguments go to pytest."""

import os
import sys

from environment import ROOT, hand_over, install_system_libraries, prepared_python

python = prepared_python(with_tools=True)
install_system_libraries()
os.chdir(ROOT)
hand_over(
    python, "-m", "pytest", "--numprocesses=auto", "--maxprocesses=4", "--dist=worksteal", *sys.argv[1:]
)
