"""`freesheet serve`: the API, a worker and an embedded Redis, as children of one process."""
