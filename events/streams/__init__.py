"""Server-sent event streams over any numbered log in the database.

A view returns a `Subscription` to a `Feed`. The server gives its connection to a `StreamConsumer`,
and the worker's one `Hub` reads each new row once for all who wait for it.
"""
