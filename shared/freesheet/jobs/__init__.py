"""Job records, events and checkpoints in Redis; task names and queue settings."""
