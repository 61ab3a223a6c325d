"""`python -m csprun`."""

from csprun.cli.main import main

main()
