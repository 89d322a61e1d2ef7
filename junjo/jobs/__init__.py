"""Long work, in small steps that survive a crash.

A kind of job is a generator. It does at most one short transaction between two `yield`s, and holds no
transaction or cursor across one. To wait, it yields a number of seconds. After a crash it is called again
from the top, so it must find what is left to do: in the rows themselves, or in `job.state`.
"""

from junjo.jobs.kinds import JobKind, Steps, job_kind, run_steps
from junjo.jobs.runs import JobRun, finish_job, save_progress

__all__ = ["JobKind", "JobRun", "Steps", "finish_job", "job_kind", "run_steps", "save_progress"]
