"""Lets a thread that is about to wait lend its core to other work, from any layer below the pool."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from contextvars import ContextVar

# The pool sets this in each thread that holds one of its cores.
CORE_LENDER: ContextVar[Callable[[], AbstractContextManager[None]]] = ContextVar(
    "lender", default=nullcontext
)


def core_lent() -> AbstractContextManager[None]:
    return CORE_LENDER.get()()
