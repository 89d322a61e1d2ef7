"""How one definition becomes a method of both clients.

A resource's function only describes a call. These descriptors hand the description to the resource's
transport, and their overloads tell a type checker what comes back from each kind of transport.
"""

# ruff: noqa: N801 (the classes are decorators, named like `property`)

from collections.abc import AsyncIterator, Callable, Coroutine, Generator, Iterator
from functools import wraps
from types import MethodType
from typing import Any, Concatenate, Generic, NoReturn, ParamSpec, Self, TypeVar, overload

from junjo_client._calls import Call
from junjo_client._transports import Awaited, Blocking
from junjo_client.models import Page
from junjo_client.subscriptions import AsyncSubscription, Subscription, Topic

P = ParamSpec("P")
T = TypeVar("T")
Transport = TypeVar("Transport", bound=Blocking | Awaited)


class Resource(Generic[Transport]):
    def __init__(self, transport: Transport) -> None:
        self._transport = transport


class _Binding:
    def __init__(self, describe: Callable[..., Any]) -> None:
        self.describe = describe
        self.__doc__ = describe.__doc__

    def _get(self, resource: Resource[Any] | None) -> Any:
        if resource is None:
            return self
        describe = MethodType(self.describe, resource)
        return wraps(describe)(self._bind(describe, resource._transport))

    def _bind(self, describe: Callable[..., Any], transport: Blocking | Awaited) -> Callable[..., Any]:
        raise NotImplementedError


class operation(_Binding, Generic[P, T]):
    """Makes the call."""

    def __init__(self, describe: Callable[Concatenate[Any, P], Call[T]]) -> None:
        super().__init__(describe)

    @overload
    def __get__(self, resource: None, owner: Any) -> Self: ...
    @overload
    def __get__(self, resource: Resource[Blocking], owner: Any) -> Callable[P, T]: ...
    @overload
    def __get__(self, resource: Resource[Awaited], owner: Any) -> Callable[P, Coroutine[Any, Any, T]]: ...
    def __get__(self, resource: Resource[Any] | None, owner: Any) -> Any:
        return self._get(resource)

    def _bind(self, describe: Callable[..., Any], transport: Blocking | Awaited) -> Callable[..., Any]:
        if isinstance(transport, Blocking):
            return lambda *args, **kwargs: transport.perform(describe(*args, **kwargs))

        async def perform(*args: Any, **kwargs: Any) -> Any:
            return await transport.perform(describe(*args, **kwargs))

        return perform


class question(operation[P, T]):
    """A call whose answer goes into an `if`, where a forgotten `await` must not count as a yes."""

    def _bind(self, describe: Callable[..., Any], transport: Blocking | Awaited) -> Callable[..., Any]:
        ask = super()._bind(describe, transport)
        if isinstance(transport, Blocking):
            return ask
        return lambda *args, **kwargs: _Unanswered(ask(*args, **kwargs))


class walking(_Binding, Generic[P, T]):
    """Takes the arguments of a paged operation, and yields the items of that page and all later ones."""

    def __init__(self, paged: operation[P, Page[T]]) -> None:
        super().__init__(paged.describe)

    @overload
    def __get__(self, resource: None, owner: Any) -> Self: ...
    @overload
    def __get__(self, resource: Resource[Blocking], owner: Any) -> Callable[P, Iterator[T]]: ...
    @overload
    def __get__(self, resource: Resource[Awaited], owner: Any) -> Callable[P, AsyncIterator[T]]: ...
    def __get__(self, resource: Resource[Any] | None, owner: Any) -> Any:
        return self._get(resource)

    def _bind(self, describe: Callable[..., Any], transport: Blocking | Awaited) -> Callable[..., Any]:
        return lambda *args, **kwargs: transport.walk(describe(*args, **kwargs))


class subscribing(_Binding, Generic[P]):
    """Opens a stream of events."""

    def __init__(self, describe: Callable[Concatenate[Any, P], Topic]) -> None:
        super().__init__(describe)

    @overload
    def __get__(self, resource: None, owner: Any) -> Self: ...
    @overload
    def __get__(self, resource: Resource[Blocking], owner: Any) -> Callable[P, Subscription]: ...
    @overload
    def __get__(self, resource: Resource[Awaited], owner: Any) -> Callable[P, AsyncSubscription]: ...
    def __get__(self, resource: Resource[Any] | None, owner: Any) -> Any:
        return self._get(resource)

    def _bind(self, describe: Callable[..., Any], transport: Blocking | Awaited) -> Callable[..., Any]:
        return lambda *args, **kwargs: transport.subscribe(describe(*args, **kwargs))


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
