"""polydet as a backend of NetworkX, which loads it through an entry point at its first use."""
