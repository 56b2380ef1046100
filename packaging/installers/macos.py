"""The macOS disk image."""

import platform
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from environment import ROOT

from installers.product import BUILD, COMMAND, DIST, FROZEN, NAME, NOTICES, VERSION

_IMAGE = DIST / f"{COMMAND}-{VERSION}-macos-{platform.machine()}.dmg"
INSTALLERS = (_IMAGE,)

_APP = f"{NAME}.app"


def package() -> None:
    volume = BUILD / "volume"
    subprocess.run(["ditto", FROZEN / _APP, volume / _APP], check=True)  # it keeps links and signatures
    (volume / "Applications").symlink_to("/Applications")
    shutil.copyfile(ROOT / "LICENSE", volume / "LICENSE.txt")
    shutil.copyfile(NOTICES, volume / "third-party-notices.txt")
    options = ["-volname", NAME, "-fs", "HFS+", "-format", "ULFO"]
    subprocess.run(["hdiutil", "create", *options, "-srcfolder", volume, _IMAGE], check=True)


@contextmanager
def installed(installer: Path, scratch: Path) -> Iterator[Path]:
    volume = scratch / "volume"
    subprocess.run(
        ["hdiutil", "attach", "-nobrowse", "-readonly", "-mountpoint", volume, installer], check=True
    )
    try:
        subprocess.run(["ditto", volume / _APP, scratch / _APP], check=True)
    finally:
        subprocess.run(["hdiutil", "detach", "-force", volume], check=True)
    yield scratch / _APP / "Contents" / "MacOS" / COMMAND
