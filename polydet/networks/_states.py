"""What has been decided about an edge. Kernels are compiled with these values."""

FREE, IN, OUT = 0, 1, 2
