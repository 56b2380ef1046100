"""What the program remembers between starts, and where."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings

from wdsdesigner.formats.folders import state_folder

_MOST_RECENT = 8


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
