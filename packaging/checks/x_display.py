"""Finding windows and typing into them on an X display."""

import os
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager

from environment import require_debian_packages

from checks.program import Window


@contextmanager
def display() -> Iterator[None]:
    """Use DISPLAY, or else start a virtual one."""
    if os.environ.get("DISPLAY"):
        require_debian_packages("xdotool")
        yield
        return
    require_debian_packages("xdotool", "xvfb")
    command = ["Xvfb", "-displayfd", "1", "-noreset", "-nolisten", "tcp", "-screen", "0", "1600x1000x24"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            os.environ["DISPLAY"] = f":{int(server.stdout.readline())}"
            yield
        finally:
            os.environ.pop("DISPLAY", None)
            server.terminate()


def _xdotool(*words: object) -> str:
    return subprocess.run(["xdotool", *map(str, words)], capture_output=True, text=True).stdout.strip()


def shown(window: Window, title: str) -> str | None:
    """The ID of the program's visible window whose title matches a pattern."""
    found = _xdotool("search", "--all", "--onlyvisible", "--pid", window.process.pid, "--name", title)
    return found.split()[0] if found else None


def _focus(window: Window, title: str) -> None:
    _xdotool("windowfocus", "--sync", window.wait_for(f'the window "{title}"', lambda: shown(window, title)))
    _xdotool("sleep", 0.5)  # Qt drops shortcuts until it has heard of the focus


def press(window: Window, title: str, *keys: str) -> None:
    _focus(window, title)
    _xdotool("key", "--delay", 100, *keys)


def enter(window: Window, title: str, text: str) -> None:
    _focus(window, title)
    _xdotool("type", text)
    _xdotool("key", "Return")


def click_last_button(window: Window, title: str) -> None:
    """The one in a dialog's bottom right corner, if the dialog is still open."""
    if dialog := shown(window, title):
        geometry = dict(line.split("=") for line in _xdotool("getwindowgeometry", "--shell", dialog).split())
        if geometry:
            x, y = int(geometry["WIDTH"]) - 30, int(geometry["HEIGHT"]) - 22
            _xdotool("mousemove", "--window", dialog, x, y, "click", 1, "sleep", 0.5)
