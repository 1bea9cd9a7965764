"""The GA of balcross, written with other tools, for the benchmarks to time."""
