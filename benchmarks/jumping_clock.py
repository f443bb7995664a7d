"""`gatebook`, with a simulated clock that jumps to a given instant on SIGUSR1.

`advance_clock` would hold up orders until the slow work on the way was done. A real gate does not.
"""

import signal
import sys

from gatebook.adapters import wiring
from gatebook.adapters.cli.main import main
from gatebook.engine.founding import take_over

if __name__ == "__main__":
    instant, clocks = int(sys.argv.pop(1)), []

    def take_over_noting_the_clock(*arguments):
        sequencer = take_over(*arguments)
        clocks.append(sequencer.clock)
        return sequencer

    def jump(*_) -> None:
        clocks[-1].now = instant

    wiring.take_over = take_over_noting_the_clock
    signal.signal(signal.SIGUSR1, jump)
    main()
