from typing import Any

from django.core.paginator import Page, Paginator
from django.http import HttpRequest

PAGE_SIZE = 50


def numbered_page(request: HttpRequest, rows: Any) -> Page[Any]:
    """The page that the address asks for, or the nearest that there is."""
    return Paginator(rows, PAGE_SIZE).get_page(request.GET.get("page"))
