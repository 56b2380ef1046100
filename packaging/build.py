"""Builds the installers for this system into dist/, setting up first if need be."""

import argparse
import os
import sys

from environment import ROOT, hand_over, install_system_libraries, prepared_python, require_debian_packages

# With the Wayland libraries at hand, the .deb can declare them.
_DEBIAN_TOOLS = ("binutils", "dpkg-dev", "libwayland-client0", "libwayland-cursor0", "libwayland-egl1")

argparse.ArgumentParser(description=__doc__).parse_args()
python = prepared_python(with_tools=True)
if sys.platform == "linux":
    require_debian_packages(*_DEBIAN_TOOLS)
install_system_libraries()
os.chdir(ROOT / "packaging")
hand_over(python, "-m", "installers")
