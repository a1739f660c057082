"""Demonstration tests: how many units to run, and for how long."""

from bayespt.analyses.planning.plans import plan_test

__all__ = ["plan_test"]
