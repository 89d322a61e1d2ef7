"""Letting reference counts free a request as soon as it ends.

The garbage collector runs by the count of objects, whatever their size. A cycle that holds a body or a page
would therefore stay until hundreds of them had piled up.
"""

from django.http import HttpResponseBase
from rest_framework.response import Response
from rest_framework.views import APIView


def detached(response: HttpResponseBase, view: APIView) -> HttpResponseBase:
    """The rendered response, without DRF's links between it, the view and the request. The view is spent."""
    if isinstance(response, Response):
        response.render()
        del vars(response)["renderer_context"]
    vars(view.request).clear()
    vars(view).clear()
    return response


def drop_tracebacks(error: BaseException | None) -> None:
    """For an error that has been dealt with. A frame that holds it in a variable is in its traceback too."""
    while error is not None and error.__traceback__ is not None:
        error.__traceback__ = None
        error = error.__cause__ or error.__context__
