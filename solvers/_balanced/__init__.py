"""Maximum balanced flow: the most that can be sent while no arc carries more than its share."""
