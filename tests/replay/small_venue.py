"""A venue that is small enough to check on paper, stopped and settled."""

import shutil

from gatebook.adapters.directory import VenueDirectory
from gatebook.adapters.ports import free_port
from gatebook.adapters.settings import Settings
from gatebook.domain.dassa.cancellations import CancelAll
from gatebook.domain.dassa.recalls import RecallTrade
from gatebook.engine.checkpoints import Signer
from gatebook.engine.snapshots import Snapshots
from tests.settled_day import SettledDay

SIGNER = Signer("11" * 32)


def make(folder):
    """30 MW of POR are needed. `cork-gas` wins them at 5.00, and `sligo-gas` loses at 9.00."""
    day = SettledDay(folder)
    Settings(free_port(), free_port()).save(day.directory)
    day.engine.sequencer.start(SIGNER.public_key)
    day.save()
    day.bid("cork-gas", (4, 30))
    day.bid("cork-gas", (3, 10), (5, 30))
    day.bid("sligo-gas", (9, 30))
    day.require(mw=30)
    day.at("2027-01-11 15:00")
    day.sell("cork-gas", mw=10, price=2, order="ask")
    day.save()
    day.at("2027-01-11 16:00")
    day.buy("sligo-gas", mw=4, price=3, order="lift")
    day.save()
    day.at("2027-01-11 17:00")
    day.amend("ask", "cork", price=1)
    day.buy("sligo-gas", mw=1, price=1, order="slip")
    day.send(RecallTrade("T2", "A slip of the finger."))
    day.save()
    day.engine.send("sligo", CancelAll(), "once")
    day.engine.send("sligo", CancelAll("sligo-gas"), "once")
    day.engine.send("sligo", CancelAll("nobody-gas"), "twice")
    day.save()
    Snapshots(day.directory.snapshots).save(day.engine.sequencer.replica)
    day.notify("cork-gas", 0)
    day.settle()
    day.save()
    day.log.close()
    return folder


def copy(original, folder):
    return VenueDirectory(shutil.copytree(original, folder / "venue"))
