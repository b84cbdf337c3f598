"""Each recorded command line still gives what the release gave."""

import pytest

from promises.jobs import JOBS
from promises.recording import promised, recorded
from promises.runner import run

RECORDED = recorded()


@pytest.mark.parametrize("job", RECORDED)
def test_job_gives_what_it_gave(job, folder):
    outcome = run("ladle", job, folder)
    assert promised(outcome) == RECORDED[job], outcome.calls[-1].stderr


def test_the_jobs_are_those_recorded():
    assert sorted(JOBS) == sorted(RECORDED)
