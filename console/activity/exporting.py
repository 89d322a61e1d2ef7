from django.http import HttpResponseBase, HttpResponseRedirect

from console.views import PageView


class LogExport(PageView):
    """A download of what a log's filters match."""

    def back(self) -> str:
        """The log's own page."""
        raise NotImplementedError

    def export(self, as_workbook: bool) -> HttpResponseBase:
        raise NotImplementedError

    def respond(self) -> HttpResponseBase:
        if not self.filters.is_valid():
            # That page shows the error beside its field, with all that was typed.
            query = self.request.GET.copy()
            query.pop("format", None)
            return HttpResponseRedirect(f"{self.back()}?{query.urlencode()}")
        return self.export(as_workbook=self.request.GET.get("format") == "xlsx")
