"""An installed program, run as by a new user who has no Python."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from installers.product import COMMAND

Found = TypeVar("Found")

PATIENCE = 600  # seconds; compiling on a busy machine is the slowest step
_INHERITED = ("XAUTHORITY", "SYSTEMROOT", "WINDIR", "APPDATA", "LOCALAPPDATA", "TEMP", "TMPDIR")


def expect(holds: object, failure: str) -> None:
    if not holds:
        sys.exit(f"FAILED: {failure}")


class Program:
    def __init__(self, path: Path, home: Path) -> None:
        self.path, self.home = path, home
        self.cache, self.state = home / "cache", home / "state"
        self._environment = {
            **{name: os.environ[name] for name in _INHERITED if name in os.environ},
            **dict.fromkeys(("HOME", "USERPROFILE", "PATH"), str(home)),  # so no program is on the path
            "LANG": "C.UTF-8",
            "WDSDESIGNER_CACHE": str(self.cache),
            "WDSDESIGNER_STATE": str(self.state),
        }
        home.mkdir(parents=True)

    def shipped(self, name: str) -> Path:
        folder = self.path.resolve().parent
        return (
            (folder.parent / "Resources" if folder.name == "MacOS" else folder / "_internal") / COMMAND / name
        )

    def compiled_files(self) -> dict[Path, int]:
        """numba's files, anywhere in the user's home, with when each was written."""
        return {path: path.stat().st_mtime_ns for path in self.home.rglob("*.nb[ci]")}

    def run(self, *arguments: object, folder: Path | None = None) -> subprocess.CompletedProcess[str]:
        """Run a command, with no display. It must succeed."""
        words = [str(word) for word in arguments]
        done = subprocess.run(
            [self.path, *words],
            cwd=folder or self.home,
            env=self._environment,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=PATIENCE,
        )
        failed = done.returncode or "Traceback" in done.stderr
        expect(not failed, f"{' '.join(words)} ended with {done.returncode}:\n{done.stdout}{done.stderr}")
        return done

    @contextmanager
    def window(self, *arguments: object) -> Iterator["Window"]:
        display = {name: os.environ[name] for name in ("DISPLAY",) if name in os.environ}
        command = [str(self.path), *map(str, arguments)]
        with subprocess.Popen(command, cwd=self.home, env=self._environment | display) as process:
            try:
                yield Window(process, self.state / "errors.log")
            finally:
                process.kill()


class Window:
    def __init__(self, process: subprocess.Popen[bytes], log: Path) -> None:
        self.process, self._log = process, log

    def expect_no_errors(self) -> None:
        if self._log.exists():
            expect(False, f"the window logged an error:\n{self._log.read_text('utf-8')}")

    def wait_for(self, what: str, look: Callable[[], Found | None], seconds: float = 60) -> Found:
        deadline = time.monotonic() + seconds
        while not (found := look()):
            self.expect_no_errors()
            expect(self.process.poll() is None, f"the program ended while we waited for {what}.")
            expect(time.monotonic() < deadline, f"waited {seconds} s for {what}.")
            time.sleep(0.02)
        return found
