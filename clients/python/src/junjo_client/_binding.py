"""How one definition becomes a method of both clients.

A resource's function only describes a call. Each descriptor here makes two plain functions of it, which hand
the description to a blocking transport and to an awaited one. Its overloads tell a type checker the same.
"""

# ruff: noqa: N801 (the classes are decorators, named like `property`)

import asyncio
import inspect
import sys
from collections.abc import AsyncIterator, Callable, Coroutine, Generator, Iterator, Sequence
from functools import update_wrapper
from types import GenericAlias, MethodType
from typing import Any, Concatenate, Generic, NoReturn, ParamSpec, TypeVar, get_args, overload

from junjo_client._calls import Call
from junjo_client._transports import Awaited, Blocking
from junjo_client.models import Page
from junjo_client.subscriptions import AsyncSubscription, Subscription, Topic

P = ParamSpec("P")
T = TypeVar("T")
Transport = TypeVar("Transport", bound=Blocking | Awaited)
Function = Callable[..., Any]


class Resource(Generic[Transport]):
    def __init__(self, transport: Transport) -> None:
        self._transport = transport


def plain_methods(resource: type, transport: type[Blocking | Awaited]) -> dict[str, Function]:
    """For a subclass that has only this transport, in which `inspect` and `mock` find ordinary methods."""
    return {
        name: each.functions[transport] for name, each in vars(resource).items() if isinstance(each, _Binding)
    }


class _Binding:
    def __init__(self, describe: Function) -> None:
        self.describe = describe

    def __set_name__(self, owner: type, name: str) -> None:
        signature = inspect.signature(self.describe)
        self.functions: dict[type, Function] = {}
        for transport, (function, result) in self._variants(signature.return_annotation).items():
            update_wrapper(function, self.describe)
            function.__name__, function.__qualname__ = name, f"{owner.__name__}.{name}"
            function.__annotations__ = {**self.describe.__annotations__, "return": result}
            vars(function)["__signature__"] = signature.replace(return_annotation=result)
            self.functions[transport] = function

    def _get(self, resource: Resource[Any] | None) -> Any:
        if resource is None:
            return self.functions[Blocking]
        return MethodType(self.functions[type(resource._transport)], resource)

    def _variants(self, described: Any) -> dict[type, tuple[Function, Any]]:
        """For each transport, the function and its result's type. `described` is what `describe` returns."""
        raise NotImplementedError

    def _handing_to(self, step: str) -> Function:
        """A method that gives its description to this method of the transport."""
        return lambda resource, *args, **kwargs: getattr(resource._transport, step)(
            self.describe(resource, *args, **kwargs)
        )


class operation(_Binding, Generic[P, T]):
    """Makes the call."""

    def __init__(self, describe: Callable[Concatenate[Any, P], Call[T]]) -> None:
        super().__init__(describe)

    @overload
    def __get__(self, resource: None, owner: Any) -> Function: ...
    @overload
    def __get__(self, resource: Resource[Blocking], owner: Any) -> Callable[P, T]: ...
    @overload
    def __get__(self, resource: Resource[Awaited], owner: Any) -> Callable[P, Coroutine[Any, Any, T]]: ...
    def __get__(self, resource: Resource[Any] | None, owner: Any) -> Any:
        return self._get(resource)

    def _variants(self, described: Any) -> dict[type, tuple[Function, Any]]:
        (result,), perform = get_args(described), self._handing_to("perform")
        return {Blocking: (perform, result), Awaited: (_awaiting(perform), result)}


class question(operation[P, T]):
    """A call whose response goes into an `if`, where a forgotten `await` must not count as a yes."""

    def _variants(self, described: Any) -> dict[type, tuple[Function, Any]]:
        variants = super()._variants(described)
        ask, result = variants[Awaited]
        guarded = _marked_as_async(lambda *args, **kwargs: _Unanswered(ask(*args, **kwargs)))
        return variants | {Awaited: (guarded, result)}


class in_parts(operation[P, list[T]]):
    """Makes any number of calls in turn, and joins their lists."""

    def __init__(self, describe: Callable[Concatenate[Any, P], Sequence[Call[list[T]]]]) -> None:
        self.describe = describe

    def _variants(self, described: Any) -> dict[type, tuple[Function, Any]]:
        (result,), perform = get_args(get_args(described)[0]), self._handing_to("perform_each")
        return {Blocking: (perform, result), Awaited: (_awaiting(perform), result)}


class walking(_Binding, Generic[P, T]):
    """Takes the arguments of a paged operation, and yields the items of that page and all later ones."""

    def __init__(self, paged: operation[P, Page[T]]) -> None:
        super().__init__(paged.describe)

    @overload
    def __get__(self, resource: None, owner: Any) -> Function: ...
    @overload
    def __get__(self, resource: Resource[Blocking], owner: Any) -> Callable[P, Iterator[T]]: ...
    @overload
    def __get__(self, resource: Resource[Awaited], owner: Any) -> Callable[P, AsyncIterator[T]]: ...
    def __get__(self, resource: Resource[Any] | None, owner: Any) -> Any:
        return self._get(resource)

    def _variants(self, described: Any) -> dict[type, tuple[Function, Any]]:
        item = get_args(get_args(described)[0])
        return {
            Blocking: (self._handing_to("walk"), GenericAlias(Iterator, item)),
            Awaited: (self._handing_to("walk"), GenericAlias(AsyncIterator, item)),
        }


class subscribing(_Binding, Generic[P]):
    """Opens a stream of events."""

    def __init__(self, describe: Callable[Concatenate[Any, P], Topic]) -> None:
        super().__init__(describe)

    @overload
    def __get__(self, resource: None, owner: Any) -> Function: ...
    @overload
    def __get__(self, resource: Resource[Blocking], owner: Any) -> Callable[P, Subscription]: ...
    @overload
    def __get__(self, resource: Resource[Awaited], owner: Any) -> Callable[P, AsyncSubscription]: ...
    def __get__(self, resource: Resource[Any] | None, owner: Any) -> Any:
        return self._get(resource)

    def _variants(self, described: Any) -> dict[type, tuple[Function, Any]]:
        return {
            Blocking: (self._handing_to("subscribe"), Subscription),
            Awaited: (self._handing_to("subscribe"), AsyncSubscription),
        }


def _awaiting(function: Function) -> Function:
    async def awaited(*args: Any, **kwargs: Any) -> Any:
        return await function(*args, **kwargs)

    return awaited


def _marked_as_async(function: Function) -> Function:
    """So that its mock is awaited too."""
    if sys.version_info >= (3, 12):
        return inspect.markcoroutinefunction(function)
    vars(function)["_is_coroutine"] = vars(asyncio.coroutines)["_is_coroutine"]
    return function


class _Unanswered(Coroutine[Any, Any, T]):
    """A coroutine that has no truth value."""

    def __init__(self, coroutine: Coroutine[Any, Any, T]) -> None:
        self._coroutine = coroutine

    def __bool__(self) -> NoReturn:
        self.close()
        raise TypeError("this permission check has no answer yet: `await` it")

    def __await__(self) -> Generator[Any, None, T]:
        return self._coroutine.__await__()

    def send(self, value: Any) -> Any:
        return self._coroutine.send(value)

    def throw(self, *error: Any) -> Any:
        return self._coroutine.throw(*error)

    def close(self) -> None:
        self._coroutine.close()
