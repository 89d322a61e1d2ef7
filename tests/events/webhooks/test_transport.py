"""Every name here is resolved by a fake, and every address is one of this file's loopback sockets."""

import socket
import ssl
import threading
import time
from datetime import UTC, datetime, timedelta
from ipaddress import ip_address

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from events.webhooks import network, resolver, transport
from junjo import clock
from tests.support.deliveries import log_of, try_once
from tests.support.receivers import Receiver, hang, reply
from tests.support.tunnel import Tunnel

pytestmark = pytest.mark.one_database

LOOPBACK = ip_address("127.0.0.1")


def endless(start, again, pause=0.0):
    def answer(handler):
        handler.wfile.write(start)
        while not handler.server.released.is_set():
            handler.wfile.write(again)
            time.sleep(pause)

    return answer


def raw(reply):
    def answer(handler):
        handler.wfile.write(reply)

    return answer


def test_a_name_with_a_private_address_is_refused_unless_allowed(api, courier, receiver, names, settings):
    names["hooks.test"], url = [LOOPBACK], f"http://hooks.test:{receiver.port}/token"
    settings.WEBHOOK_ALLOW_PRIVATE_HOSTS = False
    refused = try_once(api, courier, url)
    assert (refused["status"], receiver.requests) == ("pending", [])
    assert "private" in refused["lastError"]
    settings.WEBHOOK_ALLOW_PRIVATE_HOSTS = True
    assert try_once(api, courier, url)["status"] == "delivered"


def test_an_address_that_was_allowed_when_stored_is_checked_again(api, courier, receiver, settings):
    endpoint = receiver.subscribe(api)
    settings.WEBHOOK_ALLOW_PRIVATE_HOSTS = False
    api.post(f"/v1/webhooks/{endpoint}/test").ok()
    courier.deliver()
    assert "private" in log_of(api, endpoint)[0]["lastError"]
    assert receiver.requests == []


def test_the_address_that_was_checked_is_the_one_called(api, courier, receiver, settings, monkeypatch):
    settings.WEBHOOK_ALLOW_PRIVATE_HOSTS = False
    monkeypatch.setattr(network, "is_public", lambda address: address == LOOPBACK)
    # One look-up an attempt. The second has a forbidden spelling of the receiver beside the allowed one.
    answers = [[LOOPBACK], [LOOPBACK, ip_address("::ffff:127.0.0.1")]]
    monkeypatch.setattr(resolver, "look_up", lambda name: answers.pop(0))
    url = f"http://bot:p%40ss@hooks.test:{receiver.port}/"
    assert try_once(api, courier, url)["status"] == "delivered"
    assert "private" in try_once(api, courier, url)["lastError"]
    (request,) = receiver.requests
    assert request.headers["host"] == f"hooks.test:{receiver.port}"
    assert request.headers["authorization"] == "Basic Ym90OnBAc3M="


def test_a_dead_address_is_passed_over(api, courier, receiver, names):
    with socket.socket() as deaf:
        try:
            deaf.bind(("127.0.0.2", receiver.port))
        except OSError:
            pytest.skip("this system has one loopback address")
        names["hooks.test"] = [ip_address("127.0.0.2"), LOOPBACK]
        assert try_once(api, courier, f"http://hooks.test:{receiver.port}/")["status"] == "delivered"


def test_no_redirect_is_followed_and_no_proxy_used(api, courier, receiver, monkeypatch):
    with Receiver() as elsewhere:
        monkeypatch.setenv("http_proxy", elsewhere.url)
        receiver.answer = raw(f"HTTP/1.1 307 Moved\r\nLocation: {elsewhere.url}\r\n\r\n".encode())
        delivery = try_once(api, courier, receiver.url)
    assert (delivery["status"], delivery["lastResponseStatus"], elsewhere.requests) == ("pending", 307, [])


@pytest.mark.parametrize("answer", [hang, endless(b"HTTP/1.1 200 OK\r\nX-Drip: ", b"a", pause=0.02)])
def test_the_deadline_is_for_the_whole_attempt(api, courier, receiver, monkeypatch, answer):
    monkeypatch.setattr(transport, "DEADLINE_SECONDS", 0.3)
    receiver.answer = answer
    assert try_once(api, courier, receiver.url)["lastError"].startswith("timed out")


@pytest.mark.parametrize(
    ("answer", "status", "error"),
    [
        (endless(b"HTTP/1.1 200 OK\r\n\r\n", b"a" * 4096), 200, None),
        (endless(b"HTTP/1.1 200 OK\r\n\r\n", b"a", pause=0.02), 200, None),
        (raw(b"HTTP/1.1 103 Early Hints\r\n\r\nHTTP/1.1 204 No Content\r\n\r\n"), 204, None),
        (endless(b"HTTP/1.1 200 OK\r\n", b"X-More: a\r\n" * 99), None, "the response was longer"),
        (endless(b"", b"HTTP/1.1 102 Processing\r\n\r\n" * 99), None, "the response was longer"),
        (raw(b"220 mail ready\r\n\r\n"), None, "the response was not valid HTTP"),
        (raw(b""), None, "the connection was closed"),
    ],
)
def test_odd_replies(api, courier, receiver, answer, status, error):
    receiver.answer = answer
    delivery = try_once(api, courier, receiver.url)
    assert delivery["lastResponseStatus"] == status
    assert delivery["lastError"].startswith(error) if error else delivery["lastError"] is None


def test_errors_do_not_quote_the_url(api, courier):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        refused = try_once(api, courier, f"http://127.0.0.1:{deaf.getsockname()[1]}/token")
    assert refused["lastError"] == "the connection failed: Connection refused"
    unknown = try_once(api, courier, "http://unknown.test/token")
    assert unknown["lastError"] == "the host name could not be resolved"


def test_a_slow_name_takes_one_thread_and_meets_the_deadline(api, courier, receiver, monkeypatch):
    answered, asked = threading.Event(), []

    def look_up(name):
        asked.append(name)
        if name == "slow.test":
            answered.wait()
        return [LOOPBACK]

    monkeypatch.setattr(resolver, "look_up", look_up)
    with monkeypatch.context() as hurried:
        hurried.setattr(transport, "DEADLINE_SECONDS", 0.2)
        for _ in range(2):
            delivery = try_once(api, courier, f"http://slow.test:{receiver.port}/")
            assert delivery["lastError"].startswith("timed out")
    assert try_once(api, courier, f"http://quick.test:{receiver.port}/")["status"] == "delivered"
    assert asked == ["slow.test", "quick.test"]
    answered.set()


@pytest.fixture
def certificate(tmp_path):
    """A file with a key and a self-signed certificate for hooks.test."""
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name, day = x509.Name.from_rfc4514_string("CN=hooks.test"), timedelta(days=1)
    draft = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
    draft = draft.add_extension(x509.SubjectAlternativeName([x509.DNSName("hooks.test")]), critical=False)
    pem, path = serialization.Encoding.PEM, tmp_path / "hooks.pem"
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    path.write_bytes(private + draft.sign(key, hashes.SHA256()).public_bytes(pem))
    yield path
    transport._tls.cache_clear()


def test_the_certificate_must_be_trusted_and_for_the_name(
    api, courier, names, certificate, monkeypatch, travel
):
    travel(to=clock.now())
    names["hooks.test"] = names["other.test"] = [LOOPBACK]
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate)
    with Receiver(tls=tls) as secure:
        assert "self-signed" in try_once(api, courier, f"https://hooks.test:{secure.port}/")["lastError"]
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        transport._tls.cache_clear()
        assert "mismatch" in try_once(api, courier, f"https://other.test:{secure.port}/")["lastError"]
        assert try_once(api, courier, f"https://hooks.test:{secure.port}/")["status"] == "delivered"
    assert len(secure.requests) == 1


def test_tls_to_a_plain_port_says_why_it_failed(api, courier):
    with socket.create_server(("127.0.0.1", 0)) as plain:

        def greet():
            with plain.accept()[0] as caller:
                caller.recv(4096)
                caller.sendall(b"HTTP/1.1 400 Bad Request\r\n\r\n")

        threading.Thread(target=greet, daemon=True).start()
        delivery = try_once(api, courier, f"https://127.0.0.1:{plain.getsockname()[1]}/")
    assert delivery["lastError"] in ("TLS failed: wrong version number", "TLS failed: record layer failure")


@pytest.mark.parametrize(
    ("body", "kept"),
    [(b"", ""), (b"no\0\xff", "no\ufffd\ufffd"), (b"a" + "é".encode() * 9000, "a" + "é" * 511)],
    ids=["empty", "binary", "long"],
)
def test_the_start_of_the_response_is_kept(api, courier, receiver, body, kept):
    receiver.answer = reply(422, body)
    assert try_once(api, courier, receiver.url)["lastResponseBody"] == kept


def test_a_proxy_is_given_the_name_but_no_private_address(api, courier, receiver, settings):
    stored = [
        api.post("/v1/webhooks", {"url": f"http://{host}:{receiver.port}/"}).ok()["id"]
        for host in ("127.0.0.1", "localhost")
    ]
    settings.WEBHOOK_ALLOW_PRIVATE_HOSTS = False
    settings.WEBHOOK_PROXY = f"http://bot:p%40ss@127.0.0.1:{receiver.port}"
    assert try_once(api, courier, "http://unknown.test:81/hook?a=1")["status"] == "delivered"
    for endpoint in stored:
        api.post(f"/v1/webhooks/{endpoint}/test").ok()
        courier.deliver()
        assert "private" in log_of(api, endpoint)[0]["lastError"]
    (request,) = receiver.requests
    assert request.path == "http://unknown.test:81/hook?a=1"
    assert request.headers["proxy-authorization"] == "Basic Ym90OnBAc3M="


def test_https_goes_through_a_tunnel(api, courier, certificate, monkeypatch, settings):
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    transport._tls.cache_clear()
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate)
    with Receiver(tls=tls) as secure, Tunnel({"hooks.test:443": secure.port}) as proxy:
        settings.WEBHOOK_ALLOW_PRIVATE_HOSTS, settings.WEBHOOK_PROXY = False, proxy.url
        assert try_once(api, courier, "https://hooks.test/hook")["status"] == "delivered"
        refused = try_once(api, courier, "https://other.test/hook")
    assert (refused["status"], refused["lastError"]) == (
        "pending",
        "the proxy refused the connection with status 403",
    )
    assert [request.path for request in secure.requests] == ["/hook"]
