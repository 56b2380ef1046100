"""What the program remembers between starts, and where."""

import os
from pathlib import Path

import platformdirs
from PySide6.QtCore import QByteArray, QSettings

_MOST_RECENT = 8


def state_folder() -> Path:
    """Holds the preferences, the autosaved copies and the error log."""
    return Path(os.environ.get("WDSDESIGNER_STATE") or platformdirs.user_state_dir("wdsdesigner"))


class Preferences(QSettings):
    def __init__(self) -> None:
        super().__init__(str(state_folder() / "preferences.ini"), QSettings.Format.IniFormat)

    def stored_bytes(self, key: str) -> QByteArray:
        value = self.value(key)
        return value if isinstance(value, QByteArray) else QByteArray()

    def theme(self) -> str:
        return str(self.value("theme", "system"))

    def recent_files(self) -> list[Path]:
        return [Path(name) for name in str(self.value("recent", "")).splitlines()]

    def note_recent(self, path: Path) -> None:
        paths = list(dict.fromkeys([path, *self.recent_files()]))[:_MOST_RECENT]
        self.setValue("recent", "\n".join(map(str, paths)))
