"""A real OpenID Connect provider on loopback."""

import json
import threading

import flask
import httpx
import jinja2
import oidc_provider_mock
from werkzeug.serving import make_server


class Provider:
    def __enter__(self):
        app = oidc_provider_mock.app(require_nonce=True)
        # Its own frame loads a style sheet from the internet.
        frame = jinja2.DictLoader({"_base.html": "<main>{% block content %}{% endblock %}</main>"})
        app.jinja_loader = jinja2.ChoiceLoader([frame, app.jinja_loader])
        # `intercept(request)` may answer in its place, and `edits[path](body)` changes its JSON.
        self.intercept, self.edits = None, {}
        app.before_request(lambda: self.intercept and self.intercept(flask.request))
        app.after_request(self._edit)
        self.server = make_server("127.0.0.1", 0, app, threaded=True)
        self.url = f"http://127.0.0.1:{self.server.server_port}"
        self.http = httpx.Client(trust_env=False)
        threading.Thread(target=self.server.serve_forever, args=[0.05], daemon=True).start()
        return self

    def __exit__(self, *exception):
        self.http.close()
        self.server.shutdown()
        self.server.server_close()

    def _edit(self, response):
        if edit := self.edits.get(flask.request.path):
            response.set_data(json.dumps(edit(response.json)))
        return response

    def account(self, subject, **claims):
        self.http.put(f"{self.url}/users/{subject}", json=claims).raise_for_status()
        return subject

    def approve(self, address, subject):
        """The address to which it sends the browser back."""
        return self.http.post(address, data={"sub": subject}).headers["location"]
