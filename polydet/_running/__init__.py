"""Running a computation: on threads or a cluster, with progress, Ctrl-C and checkpoints."""
