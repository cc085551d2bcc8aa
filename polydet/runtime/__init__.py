"""Running a plan: on threads or a cluster, with progress, Ctrl-C and checkpoints."""
