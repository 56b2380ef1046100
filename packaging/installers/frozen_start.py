"""Where the frozen program starts."""

import os
import sys

# warm_up.compile_aside starts sys.executable with these words, as if it were Python.
_COMPILER = ["-P", "-m", "wdsdesigner.search.warm_up"]


def _restore_environment() -> None:
    """Keep our libraries from programs that we start, such as a browser. A copy of us finds them anew."""
    os.environ["PYINSTALLER_RESET_ENVIRONMENT"] = "1"
    if sys.platform == "linux":
        os.environ.pop("LD_LIBRARY_PATH", None)
        if original := os.environ.pop("LD_LIBRARY_PATH_ORIG", None):
            os.environ["LD_LIBRARY_PATH"] = original


_restore_environment()
if sys.argv[1:-1] == _COMPILER:
    from wdsdesigner.search.warm_up import exercise

    exercise(sys.argv[-1])
else:
    from wdsdesigner.cli import main

    sys.exit(main())
