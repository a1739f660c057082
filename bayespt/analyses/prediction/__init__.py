"""What comes next: the next record, the life that is left, and the failures to come."""

from bayespt.analyses.prediction.failures import predict_failures
from bayespt.analyses.prediction.forecasts import forecast
from bayespt.analyses.prediction.preparation import default_family, in_service
from bayespt.analyses.prediction.records import predict_record
from bayespt.analyses.prediction.remaining import remaining_life

__all__ = [
    "default_family",
    "forecast",
    "in_service",
    "predict_failures",
    "predict_record",
    "remaining_life",
]
