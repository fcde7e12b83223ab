"""Scores a plan on either kind of timeline. The choice is made when a kernel is compiled."""

from graph_builder.kernels import by_class
from mgsp_planner.search.kernels import cost, miss_cost

AnyTimeline = cost.Timeline | miss_cost.MissTimeline

record = by_class(cost.Timeline, cost.record, miss_cost.record)
score = by_class(cost.Timeline, cost.score, miss_cost.score)
is_unseen = by_class(cost.Timeline, cost.is_unseen, miss_cost.is_unseen)
