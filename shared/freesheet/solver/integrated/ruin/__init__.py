"""The ruin step: which stations an iteration takes out of the plan."""
