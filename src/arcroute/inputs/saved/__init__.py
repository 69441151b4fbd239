"""Our own files, and other solvers' solutions: plans, certificates, jobs and `.sol`."""
