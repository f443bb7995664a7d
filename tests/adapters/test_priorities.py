import asyncio
import os
import sys

import psutil
import pytest

from gatebook.adapters.children import run_once, when_idle
from gatebook.adapters.nats import follower


async def test_a_child_is_out_of_reach_of_ctrl_c_but_shares_the_session_in_which_niceness_counts():
    placed = f"os.getsid(0) == {os.getsid(0)} and os.getpgid(0) != {os.getpgid(0)}"

    assert await run_once([sys.executable, "-S", "-c", f"import os; assert {placed}"]) == 0


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux has a class for idle work.")
async def test_a_command_for_idle_time_has_the_lowest_priority():
    lowest = "os.nice(0) == 19 and os.sched_getscheduler(0) == os.SCHED_IDLE"

    assert (
        await run_once(when_idle([sys.executable, "-S", "-c", f"import os; assert {lowest}"])) == 0
    )


async def test_a_child_that_is_cancelled_as_it_starts_is_stopped():
    running = asyncio.create_task(run_once([sys.executable, "-c", "import time; time.sleep(600)"]))
    before = psutil.Process().children()
    await asyncio.sleep(0)
    running.cancel()

    await asyncio.wait([running], timeout=60)

    assert running.cancelled()
    assert set(psutil.Process().children()) <= set(before)


@pytest.mark.parametrize(("longest_seconds", "gives_way"), [(60, True), (0, False)])
async def test_the_projector_gives_way_only_while_it_keeps_up(
    monkeypatch, longest_seconds, gives_way
):
    monkeypatch.setattr(follower, "LONGEST_GENTLE_SECONDS", longest_seconds)
    own = os.nice(0)

    def catch_up():
        raise LookupError(os.nice(0))

    with pytest.raises(LookupError) as caught:
        await asyncio.wait_for(follower.follow(catch_up, None), 60)

    assert caught.value.args == (min(own + 10, 19) if gives_way else own,)
    assert os.nice(0) == own
