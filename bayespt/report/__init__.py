"""Plots, terminal tables, JSON and the HTML report: all that prints or draws.

`first_answer` decides what to lead with, and gathers it as `Findings`. The terminal, JSON and the
page lay those out, and never ask what kind of data they came from. That is for a `Kind` to say:
see `bayespt.report.kinds`, which also tells how to add one.

A note is placed by its weight alone. A caution stands beside the answer, a fact is listed under
it, and a detail goes to the report's appendix and to `--verbose`.
"""
