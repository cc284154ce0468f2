"""A run costs the same wherever Python's stack of frames happens to end."""

import pytest

from ipymotley import Session

resource = pytest.importorskip("resource")

COUNTDOWN = "<> (?0 ?1 `?:) ?: <> (0 loop) done <> (?n loop) (?n 1 `- loop) 3000 loop"


def page_faults_at(depth, session):
    if depth:
        return page_faults_at(depth - 1, session)
    before = resource.getrusage(resource.RUSAGE_SELF).ru_minflt
    session.run(COUNTDOWN)
    return resource.getrusage(resource.RUSAGE_SELF).ru_minflt - before


@pytest.mark.slow
def test_no_depth_makes_each_step_ask_the_system_for_memory():
    session = Session("modal")
    faults = []
    for depth in range(160):  # more than one chunk's worth
        session.run("%reset")
        faults.append(page_faults_at(depth, session))
    assert max(faults[1:]) < 1500
