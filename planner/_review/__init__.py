"""Reading a finished plan as a careful colleague would. Each check is a file, and is silent on a sound plan."""
