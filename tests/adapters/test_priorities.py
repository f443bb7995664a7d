import asyncio
import os
import sys

import pytest

from gatebook.adapters.children import run_once
from gatebook.adapters.nats import follower


async def test_a_child_is_out_of_reach_of_ctrl_c_but_shares_the_session_in_which_niceness_counts():
    placed = f"os.getsid(0) == {os.getsid(0)} and os.getpgid(0) != {os.getpgid(0)}"

    assert await run_once([sys.executable, "-S", "-c", f"import os; assert {placed}"]) == 0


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
