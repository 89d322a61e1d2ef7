"""A brief write runs on the event loop on PostgreSQL, and hands what is slow to a thread."""

import hashlib
import threading
from types import SimpleNamespace

from chat.queries import config
from games.hashing import Scrypt
from junjo.db.postgresql.greenlets import Greenlets
from tests.support.asgi import run


def threads_that_call(monkeypatch, owner, name):
    threads, original = [], getattr(owner, name)

    def noting(*arguments, **options):
        threads.append(threading.current_thread())
        return original(*arguments, **options)

    monkeypatch.setattr(owner, name, noting)
    return threads


def test_secrets_are_hashed_on_a_thread(monkeypatch):
    threads, hasher = threads_that_call(monkeypatch, hashlib, "scrypt"), Scrypt(work_factor=2**4)
    assert run(Greenlets().run(lambda: hasher.verify("open sesame", hasher.hash("open sesame"))))
    assert len(threads) == 2 and threading.current_thread() not in threads


def test_a_list_of_blocked_words_is_compiled_on_a_thread(monkeypatch):
    threads = threads_that_call(monkeypatch, config, "WordFilter")
    settings = SimpleNamespace(words_version="first", blocked_words=["grue"])
    monkeypatch.setattr(config, "get_chat_settings", lambda game_id: settings)
    assert run(Greenlets().run(lambda: config.get_word_filter("off-the-loop"))).refuses("a grue")
    assert len(threads) == 1 and threading.current_thread() not in threads
