from junjo_client._binding import Resource, Transport, operation
from junjo_client._calls import Call, read
from junjo_client._wire import path
from junjo_client.models import Job


class Jobs(Resource[Transport]):
    """Long work that a call has started."""

    @operation
    def get(self, job_id: str) -> Call[Job]:
        return read(path("jobs/{}", job_id), Job)
