"""Freezes the program and wraps it for this system. build.py runs this in the prepared environment."""

import shutil
import subprocess
import sys

from installers.icons import write_icons
from installers.product import BUILD, COMMAND, DIST, FROZEN, ICONS, RECIPES, this_system


def main() -> None:
    shutil.rmtree(BUILD, ignore_errors=True)
    DIST.mkdir(exist_ok=True)
    system = this_system()
    for installer in system.INSTALLERS:  # so that a failed build leaves no old one to be checked
        installer.unlink(missing_ok=True)
    write_icons(ICONS)
    print("Freezing the program. This takes a few minutes.", flush=True)
    options = ["--log-level=WARN", f"--distpath={FROZEN}", f"--workpath={BUILD / 'work'}"]
    subprocess.run([sys.executable, "-m", "PyInstaller", *options, RECIPES / f"{COMMAND}.spec"], check=True)
    system.package()
    for installer in system.INSTALLERS:
        print(f"{installer}: {installer.stat().st_size / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
