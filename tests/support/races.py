import threading
from concurrent.futures import ThreadPoolExecutor

from django.db import connection

from tests.support.servers import wait_for


def race(attempt, arguments):
    """Call `attempt` with each argument at the same moment, each on its own thread and connection."""
    arguments = list(arguments)
    start = threading.Barrier(len(arguments))

    def run(argument):
        try:
            start.wait()
            return attempt(argument)
        finally:
            connection.close()

    with ThreadPoolExecutor(len(arguments)) as threads:
        return list(threads.map(run, arguments))


def once_erased(send):
    """Repeat a request for as long as its player is being erased. A real server does so by itself."""
    return wait_for(lambda: None if (sent := send()).status == 503 and "erased" in sent.message else sent)
