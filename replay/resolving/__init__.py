"""Doing the workers' work again. The engine checks only that a result is allowed."""

from gatebook.replay.resolving.resolver import Resolver

__all__ = ["Resolver"]
