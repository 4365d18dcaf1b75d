"""A basin as a network over time, and a flow on that network as a result."""
