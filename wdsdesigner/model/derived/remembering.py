"""A cache for what follows from values too large to hash or compare."""

import operator
from collections import deque
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Found = TypeVar("Found")


def remembered(function: Callable[Arguments, Found]) -> Callable[Arguments, Found]:
    """The last few results, each for the very objects that it was found from. Nobody may change one."""
    known = deque[tuple[tuple[Any, ...], Found]](maxlen=4)

    @wraps(function)
    def remembering(*arguments: Arguments.args, **named: Arguments.kwargs) -> Found:
        key = (*arguments, *named, *named.values())
        for earlier, found in tuple(known):
            if len(earlier) == len(key) and all(map(operator.is_, earlier, key)):
                return found
        found = function(*arguments, **named)
        known.append((key, found))
        return found

    return remembering
