"""The chain of causes behind a statement, one of its lines or a trade."""

from gatebook.replay.explain.steps import Explanation, Link, Step, StepKind
from gatebook.replay.explain.subjects import can_explain, explain

__all__ = ["Explanation", "Link", "Step", "StepKind", "can_explain", "explain"]
