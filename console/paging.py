"""Numbered pages that never count a whole table."""

from contextlib import suppress
from typing import Any

from django.contrib.admin.views.main import PAGE_VAR
from django.core.paginator import Page, Paginator
from django.http import HttpRequest
from django.utils.functional import cached_property

PAGE_SIZE = 50
# How many rows are counted, from the first of the page that is shown.
COUNTED = 1000
LAST_PAGE = 1_000_000


class CappedPaginator(Paginator):
    """Counts only a little past the page that the address asks for."""

    def __init__(self, request: HttpRequest, rows: Any) -> None:
        super().__init__(rows, PAGE_SIZE)
        self.rows, self.wanted = rows, 1
        with suppress(ValueError):
            self.wanted = min(max(int(request.GET.get(PAGE_VAR, 1)), 1), LAST_PAGE)
        self.cap = (self.wanted - 1) * PAGE_SIZE + COUNTED

    @cached_property
    def count(self) -> int:
        return self.rows.order_by().values("pk")[: self.cap + 1].count()

    @property
    def total(self) -> str:
        return f"{self.cap:,}+" if self.count > self.cap else f"{self.count:,}"

    @cached_property
    def shown(self) -> Page:
        """That page, or the nearest that there is."""
        return self.get_page(self.wanted)


def numbered_page(request: HttpRequest, rows: Any) -> Page:
    return CappedPaginator(request, rows).shown
