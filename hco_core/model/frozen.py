"""A dictionary that cannot be changed, so that a scenario can hold one and still be hashed."""

from typing import Any, NoReturn, TypeVar

T = TypeVar("T")


class Frozen(dict[str, T]):
    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("this belongs to a scenario and cannot be changed: use the scenario's replace")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse


NOTHING: Frozen[Any] = Frozen()
