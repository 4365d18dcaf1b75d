"""The basis of the network simplex with gains and groups, and the operations on it."""
