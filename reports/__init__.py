"""Build the labelled Dataset, and turn any such Dataset into summaries, tables and plots."""

from reports._dataset import RESULT_FORMAT, build_dataset
from reports._errors import ReportError
from reports._files import write_results
from reports._metrics import metrics, shortage_events, water_year_totals
from reports._summary import print_summary, summary

__all__ = [
    "RESULT_FORMAT",
    "ReportError",
    "build_dataset",
    "metrics",
    "print_summary",
    "shortage_events",
    "summary",
    "water_year_totals",
    "write_results",
]
