"""What comes next: the next record, and the failures of a coming period."""

from bayespt.analyses.prediction.failures import predict_failures
from bayespt.analyses.prediction.records import predict_record

__all__ = ["predict_failures", "predict_record"]
