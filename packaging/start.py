"""Starts WDS Designer from a checkout, setting it up first if need be. Arguments are passed on."""

import sys

from environment import hand_over, install_system_libraries, prepared_python

python = prepared_python(with_tools=False)
if not {"optimize", "analyze", "convert", "--help", "--version"} & set(sys.argv[1:2]):
    install_system_libraries()
hand_over(python, "-m", "wdsdesigner", *sys.argv[1:])
