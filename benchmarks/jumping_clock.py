"""`gatebook`, with a simulated clock that jumps to a given instant on SIGUSR1.

`advance_clock` would hold up orders until the slow work on the way was done. A real gate does not.
"""

import signal
import sys

from gatebook.adapters.cli.main import main
from gatebook.engine.clock import SimulatedClock

if __name__ == "__main__":
    instant = int(sys.argv.pop(1))

    def jump(*_) -> None:
        SimulatedClock.__call__ = lambda self: instant

    signal.signal(signal.SIGUSR1, jump)
    main()
