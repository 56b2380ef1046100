"""Installs each installer in dist/, checks the program as a user without Python, and removes it again."""

import argparse
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

import check_commands
import check_window
from environment import require_debian_packages
from product import this_system
from program import Program, expect
from x_display import display

_CHECKS = (*check_commands.CHECKS, *check_window.CHECKS)


def check(path: Path, home: Path) -> None:
    program = Program(path, home)
    for each in _CHECKS:
        print(f"  {each(program)}", flush=True)


def main() -> None:
    system = this_system()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", nargs="?", type=Path, help="check this program instead, where it is")
    given = parser.parse_args().program
    with ExitStack() as stack:
        # A space and an accent, as in many a user's name.
        temporary = tempfile.TemporaryDirectory(prefix="wds é ", ignore_cleanup_errors=True)
        scratch = Path(stack.enter_context(temporary))
        if sys.platform == "linux":
            stack.enter_context(display())
        if given:
            check(given.absolute(), scratch / "home")
            return
        if sys.platform == "linux":
            require_debian_packages("desktop-file-utils", "shared-mime-info")
        for number, installer in enumerate(system.INSTALLERS):
            expect(installer.exists(), f"{installer} is missing. Run: python packaging/build.py")
            print(installer.name, flush=True)
            with system.installed(installer, scratch) as path:
                check(path, scratch / f"home {number}")


if __name__ == "__main__":
    main()
