"""Files that arcroute and other solvers read again: plans, certificates and `.sol`."""
