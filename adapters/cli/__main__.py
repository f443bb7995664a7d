"""`python -m gatebook.adapters.cli` is how a venue starts its other processes."""

from gatebook.adapters.cli.main import main

main()
