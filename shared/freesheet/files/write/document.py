"""The plan itself, as JSON."""

from freesheet.model.plan import Plan


def render(plan: Plan) -> bytes:
    return plan.model_dump_json(indent=1).encode() + b"\n"
