"""An identity provider on loopback, with real keys."""

import json
import threading
import time
import warnings
from contextlib import suppress
from functools import cache
from http.server import BaseHTTPRequestHandler

from joserfc import jws
from joserfc.jwk import ECKey, OctKey, OKPKey, RSAKey

from tests.support.receivers import Receiver, reply

ISSUER, AUDIENCE = "https://id.example/", "our-game"
SHARED_SECRET = "a shared secret of at least 32 characters"


@cache
def signing_key(algorithm, kid):
    """Made once, since an RSA key takes a while."""
    parameters = {"use": "sig", "alg": algorithm, **({"kid": kid} if kid else {})}
    kind, size = {"RS256": (RSAKey, 2048), "ES256": (ECKey, "P-256"), "EdDSA": (OKPKey, "Ed25519")}[algorithm]
    return kind.generate_key(size, parameters)


def id_token(key=SHARED_SECRET, header=None, **claims):
    """A claim that is None is left out."""
    claims = {"iss": ISSUER, "aud": AUDIENCE, "sub": "ada", "exp": int(time.time()) + 600, **claims}
    payload = json.dumps({name: value for name, value in claims.items() if value is not None})
    with warnings.catch_warnings(action="ignore"):
        key = OctKey.import_key(key) if isinstance(key, str | bytes) else key
        header = {"alg": key.alg or "HS256", **({"kid": key.kid} if key.kid else {}), **(header or {})}
        registry = jws.JWSRegistry(algorithms=[header["alg"]], strict_check_header=False)
        return jws.serialize_compact(header, payload, key, registry=registry)


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        self.server.asked.set()
        with suppress(OSError):
            self.server.answer(self)

    def log_message(self, *arguments):
        pass


class KeyServer(Receiver):
    """Serves a key set at every path. `requests` lists the paths that were asked for."""

    def __init__(self, *keys):
        super().__init__()
        self.RequestHandlerClass, self.asked = _Handler, threading.Event()
        self.url = f"http://127.0.0.1:{self.port}/jwks.json"
        self.publish(*keys)

    def publish(self, *keys):
        entries = [key if isinstance(key, dict) else key.as_dict(private=False) for key in keys]
        self.answer = reply(200, json.dumps({"keys": entries}).encode())

    def stall(self):
        """Requests are answered only once `released` is set."""
        answer = self.answer
        self.answer = lambda handler: self.released.wait() and answer(handler)
