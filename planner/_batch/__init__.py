"""Many runs of one basin: what to vary, where to run them, and how their results join into one Dataset."""
