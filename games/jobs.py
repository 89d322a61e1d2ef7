"""Following a job that a request has started."""

from typing import Annotated, TypedDict

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from games.views import GameViewSet
from junjo.errors import NotFound
from junjo.http.callers import Callers, open_to
from junjo.jobs.kinds import JOB_KINDS
from junjo.models import Job, JobStatus


class JobWire(TypedDict):
    id: str
    status: Annotated[str, JobStatus]
    done: int
    total: int
    skipped: int


def job_wire(job: Job) -> JobWire:
    return {"id": job.id, "status": job.status, "done": job.done, "total": job.total, "skipped": job.skipped}


def get_job(game_id: str, job_id: str) -> Job:
    followed = [kind.name for kind in JOB_KINDS.values() if kind.is_followed]
    job = Job.objects.filter(id=job_id, game_id=game_id, kind__in=followed).first()
    if job is None:
        raise NotFound("job not found")
    return job


class JobViewSet(GameViewSet):
    @open_to(Callers.SERVER)
    @extend_schema(responses=JobWire)
    def retrieve(self, request: Request, job_id: str) -> Response:
        """Read a job's progress. It is kept for 7 days after it ends."""
        return Response(job_wire(get_job(self.game_id, job_id)))
