"""Studies: one morning planned under several scenarios and seeds, and the results compared."""
