"""The failure of a source of driving times."""


class TravelError(RuntimeError):
    """Driving times could not be fetched. The message is fit for users: it holds no credentials."""
