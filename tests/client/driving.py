"""Driving AsyncJunjo from blocking code, so that each test is written once for both clients."""

import inspect
from collections.abc import AsyncIterator

import pytest

from junjo_client import JunjoError
from junjo_client._binding import Resource


class Driven:
    def __init__(self, target, portal):
        self._target, self._portal = target, portal

    def _wait(self, awaitable):
        async def wait():
            return await awaitable

        return self._portal.call(wait)

    def _driven(self, value):
        if inspect.isawaitable(value):
            value = self._wait(value)
        if callable(value) or isinstance(value, Resource | AsyncIterator):
            return Driven(value, self._portal)
        return value

    def __getattr__(self, name):
        return self._driven(getattr(self._target, "aclose" if name == "close" else name))

    def __call__(self, *args, **kwargs):
        return self._driven(self._target(*args, **kwargs))

    def __iter__(self):
        return self

    def __next__(self):
        if (item := self._wait(anext(self._target, None))) is None:
            raise StopIteration
        return item

    def __enter__(self):
        self._wait(self._target.__aenter__())
        return self

    def __exit__(self, *exception):
        self._wait(self._target.__aexit__(*exception))


def failure(call, *args, **kwargs):
    """The error that a call raises."""
    with pytest.raises(JunjoError) as raised:
        call(*args, **kwargs)
    return raised.value
