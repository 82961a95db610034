"""The one way in which anything that is worked out from a store is kept for the next caller."""

from collections.abc import Callable
from functools import wraps
from threading import Lock
from typing import Any, Concatenate, ParamSpec, Protocol, TypeVar, cast


class Keeper(Protocol):
    _kept: dict[object, Any]


_Owner = TypeVar("_Owner", bound=Keeper)
_Given = ParamSpec("_Given")
_Value = TypeVar("_Value")


def kept(
    make: Callable[Concatenate[_Owner, _Given], _Value],
) -> Callable[Concatenate[_Owner, _Given], _Value]:
    """For a method, or a function whose first argument is a store. A failure is not kept.

    The values live in their owner and go with it. `functools.cache` would hold on to every store,
    and so to its open files. A second thread that asks for a value waits for the first.
    """

    @wraps(make)
    def once(owner: _Owner, /, *args: _Given.args, **named: _Given.kwargs) -> _Value:
        key = (make, *args, *named.items())
        if key not in owner._kept:
            with owner._kept.setdefault((Lock, key), Lock()):
                if key not in owner._kept:
                    owner._kept[key] = make(owner, *args, **named)
        return cast(_Value, owner._kept[key])

    return once
