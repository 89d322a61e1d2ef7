"""A POST that stands for another method, from clients such as Java's, which cannot send PATCH."""

import re
from typing import Any

from junjo.errors import Invalid

_HEADERS = {
    "HTTP_X_HTTP_METHOD_OVERRIDE": "X-HTTP-Method-Override",
    "HTTP_X_HTTP_METHOD": "X-HTTP-Method",
    "HTTP_X_METHOD_OVERRIDE": "X-Method-Override",
}
_PARAMETER = re.compile(r"(?:^|&)_method=([^&]*)")
_METHODS = ("PATCH", "PUT", "DELETE")


def intended_method(environ: dict[str, Any]) -> str:
    """No override is ever ignored: the POST that it came with often does the opposite."""
    sent = environ["REQUEST_METHOD"]
    if environ.keys().isdisjoint(_HEADERS) and "_method" not in environ["QUERY_STRING"]:
        return sent
    asked = [(name, environ[key]) for key, name in _HEADERS.items() if key in environ]
    asked += [("_method", value) for value in _PARAMETER.findall(environ["QUERY_STRING"])]
    method = sent
    for name, value in asked:
        value = value.strip().upper()
        if sent != "POST" or value not in _METHODS:
            raise Invalid({name: f"works only on a POST, and must be one of {', '.join(_METHODS)}"})
        if method not in (sent, value):
            raise Invalid({name: "disagrees with another method override; send only one"})
        method = value
    return method
