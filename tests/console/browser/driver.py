"""Using the console as a person would: by what things are called."""

from playwright.sync_api import expect

PASSWORD = "the first owner's password"


class Console:
    def __init__(self, page, origin):
        self.page, self.origin, self.complaints = page, origin, []
        self.origins = [origin]
        self.main, self.dialog = page.get_by_role("main"), page.get_by_role("dialog")
        page.on("console", lambda line: line.type == "error" and self.complaints.append(line.text))
        page.on("pageerror", lambda error: self.complaints.append(str(error)))
        page.on("dialog", lambda alert: (self.complaints.append(alert.message), alert.dismiss()))
        page.on("request", self._check_request)

    def _check_request(self, request):
        if not request.url.startswith(("data:", *(f"{origin}/" for origin in self.origins))):
            self.complaints.append(f"an outside request: {request.url}")

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.page.close()
        assert not self.complaints, self.complaints

    def visit(self, path=""):
        self.page.goto(f"{self.origin}/console/{path}")

    def sign_in(self, username, password):
        self.page.goto(self.origin)
        self.fill(self.main, {"Username": username, "Password": password})
        self.press("Sign in", self.main)

    def row(self, text):
        return self.main.get_by_role("row").filter(has_text=text)

    def follow(self, name, within=None):
        self.page.wait_for_load_state()
        self.page.locator(".job").evaluate_all("jobs => jobs.forEach(job => job.open = true)")
        with self.page.expect_navigation():
            (within or self.page).get_by_role("link", name=name, exact=True).first.click()

    def press(self, name, within):
        """A button that leads to a new page, or to this one anew."""
        with self.page.expect_navigation():
            within.get_by_role("button", name=name, exact=True).click()

    def fill(self, within, fields):
        for label, value in fields.items():
            field = within.get_by_label(label, exact=True)
            if isinstance(value, bool):
                field.set_checked(value)
            elif field.evaluate("field => field.tagName") == "SELECT":
                field.select_option(label=value)
            else:
                field.fill(value)

    def filter(self, fields, button="Apply"):
        self.fill(self.main, fields)
        self.press(button, self.main)

    def open(self, name, fields=None):
        """Open an action's dialog and fill it in."""
        self.main.get_by_role("link", name=name, exact=True).first.click()
        expect(self.dialog).to_be_visible()
        self.fill(self.dialog, fields or {})

    def submit(self):
        self.dialog.locator("form button.primary").click()

    def finish(self):
        with self.page.expect_navigation():
            self.submit()
        expect(self.page.locator(".toast")).to_be_visible()

    def do(self, name, fields=None):
        self.open(name, fields)
        self.finish()

    def shown(self, what):
        """What an action has to hand over, as its button copies it."""
        self.dialog.get_by_role("button", name=f"Copy {what}").click()
        copied = self.page.evaluate("navigator.clipboard.readText()")
        expect(self.dialog.locator(f"[data-secret={what}]")).to_have_text(copied)
        return copied

    def refused(self, fields, told):
        """The form comes back, with an error or a question."""
        self.fill(self.dialog, fields)
        self.submit()
        expect(self.dialog).to_contain_text(told)

    def done(self):
        self.press("Done", self.dialog)

    def choose_action(self, name, in_dialog=True):
        """For every row of the page. It stops at the confirmation."""
        self.main.get_by_label("Select all objects on this page").check()
        self.main.get_by_label("Select action to run").select_option(label=name)
        if not in_dialog:
            return self.press("Run", self.main)
        self.main.get_by_role("button", name="Run", exact=True).click()
        return expect(self.dialog).to_be_visible()

    def bulk(self, name, fields=None):
        self.choose_action(name)
        self.fill(self.dialog, fields or {})
        self.finish()

    def download(self, name):
        with self.page.expect_download() as started:
            self.main.locator("a, button").filter(has_text=name).click()
        return started.value.path().read_text(encoding="utf-8-sig")

    def add_operator(self, name, role="viewer", game=""):
        """For a test that is about something else, so without drawing the form."""
        token = next(one["value"] for one in self.page.context.cookies() if one["name"] == "csrftoken")
        form = {"username": name, "password": PASSWORD, "again": PASSWORD, "role": role, "game": game}
        response = self.page.request.post(
            f"{self.origin}/console/operators/new/",
            form=form,
            headers={"X-CSRFToken": token, "HX-Request": "true"},
        )
        assert response.headers["hx-refresh"] == "true"
