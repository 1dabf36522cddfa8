"""Reading planners' files and writing exports."""
