"""numba's cache, made to bear damage and a folder that cannot be written to.

numba unpickles and runs whatever it finds, so here each file ends in a checksum, which pickle passes over.
"""

import hashlib
import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from numba.core import caching

from wdsdesigner.formats.files import write_bytes
from wdsdesigner.model.errors import InputError

_CHECKSUM_BYTES = hashlib.sha256().digest_size


def _is_sound(path: Path) -> bool:
    try:
        data = path.read_bytes()
    except OSError:
        return False
    return hashlib.sha256(data[:-_CHECKSUM_BYTES]).digest() == data[-_CHECKSUM_BYTES:]


def damaged_files(folder: Path) -> list[Path]:
    return [path for path in folder.rglob("*.nb[ic]") if not _is_sound(path)]


class _CheckedFiles(caching.IndexDataCacheFile):
    """A damaged file counts as a missing one, so its function is compiled and saved again."""

    def _load_index(self) -> Any:
        return super()._load_index() if _is_sound(Path(self._index_path)) else {}

    def _load_data(self, name: str) -> Any:
        return super()._load_data(name) if _is_sound(Path(self._data_path(name))) else None

    @contextmanager
    def _open_for_write(self, filepath: str) -> Iterator[io.BytesIO]:
        content = io.BytesIO()
        yield content
        write_bytes(Path(filepath), content.getvalue() + hashlib.sha256(content.getvalue()).digest())


class _Locator(caching.UserProvidedCacheLocator):
    @classmethod
    def from_function(cls, function: Callable[..., Any], source: str) -> "_Locator":
        """numba's own passes over a folder that it can only read."""
        return cls(function, source)


class _Results(caching.CompileResultCacheImpl):
    _locator_classes = (_Locator,)


class MachineCodeCache(caching.FunctionCache):
    """Of one function, in the folder that `numba.config.CACHE_DIR` names when it is made."""

    _impl_class = _Results

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, stamp)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError, InputError):  # read-only or full: the code is in memory all the same
            super().save_overload(signature, compiled)
