"""The server: from an ASGI request to Django and back, with its threads and limits."""
