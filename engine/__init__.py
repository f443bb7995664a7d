"""The sequencer, the log, snapshots and the solvers."""
