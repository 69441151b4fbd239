"""`python -m arcroute`."""

from arcroute.cli import main

raise SystemExit(main())
