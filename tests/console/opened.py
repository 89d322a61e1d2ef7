"""An action's form as a browser holds it, for tests that need what it sends without a browser."""

from html.parser import HTMLParser

from tests.console.support import HTMX, body


class OpenedForm(HTMLParser):
    def __init__(self, visitor, address, response=None):
        super().__init__()
        self.visitor, self.address = visitor, address
        self.response = response or visitor.get(address, headers=HTMX)
        assert self.response.status_code == 200
        self.values, self._inside = {}, None
        self.feed(body(self.response))

    @property
    def view(self):
        return self.response.context["view"]

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        name, kind = attrs.get("name"), attrs.get("type")
        if tag == "option" and self._inside:
            chosen = self.values[self._inside[1]]
            if "selected" in attrs or not chosen:
                chosen[:] = [attrs["value"]]
        elif not name or "disabled" in attrs or kind == "file":
            return
        elif tag in ("select", "textarea"):
            self._inside, self.values[name] = (tag, name), [""] if tag == "textarea" else []
        elif tag == "input" and (kind not in ("checkbox", "radio") or "checked" in attrs):
            self.values.setdefault(name, []).append(attrs.get("value", "on" if kind == "checkbox" else ""))

    def handle_data(self, data):
        if self._inside and self._inside[0] == "textarea":
            self.values[self._inside[1]] = [data.removeprefix("\n").replace("\n", "\r\n")]

    def handle_endtag(self, tag):
        if tag in ("select", "textarea"):
            self._inside = None

    def send(self, **typed):
        """None clears a tick."""
        sent = {name: value for name, value in (self.values | typed).items() if value is not None}
        return self.visitor.post(self.address, sent, headers=HTMX)

    def send_and_reopen(self, **typed):
        """For a form that comes back, with a refusal or a question."""
        return OpenedForm(self.visitor, self.address, self.send(**typed))
