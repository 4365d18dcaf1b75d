"""One file for each study of a single basin. Those that make many runs are in `_batch`."""
