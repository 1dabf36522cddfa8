"""The schemas: instance, options and plan, and the morning that an instance describes."""
