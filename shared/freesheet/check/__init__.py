"""The rules: judge a plan, diagnose an instance. Independent of the solver."""
