"""Installs each installer in dist/, checks the program as a user without Python, and removes it again."""

import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

from environment import require_debian_packages
from installers.product import this_system

from checks import commands, window
from checks.program import Program, expect
from checks.x_display import display

_CHECKS = (*commands.CHECKS, *window.CHECKS)


def _check(path: Path, home: Path) -> None:
    program = Program(path, home)
    for each in _CHECKS:
        print(f"  {each(program)}", flush=True)


def check_installers(given: Path | None) -> None:
    """With a program `given`, check that one instead, where it is."""
    system = this_system()
    with ExitStack() as stack:
        # A space and an accent, as in many a user's name.
        temporary = tempfile.TemporaryDirectory(prefix="wds é ", ignore_cleanup_errors=True)
        scratch = Path(stack.enter_context(temporary))
        if sys.platform == "linux":
            stack.enter_context(display())
        if given:
            _check(given.absolute(), scratch / "home")
            return
        if sys.platform == "linux":
            require_debian_packages("desktop-file-utils", "shared-mime-info")
        for number, installer in enumerate(system.INSTALLERS):
            expect(installer.exists(), f"{installer} is missing. Run: python packaging/build.py")
            print(installer.name, flush=True)
            with system.installed(installer, scratch) as path:
                _check(path, scratch / f"home {number}")
