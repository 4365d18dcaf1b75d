"""Build the labelled Dataset, and turn any such Dataset into summaries, tables and plots."""

from reports._dataset import RESULT_FORMAT, build_dataset
from reports._files import write_results
from reports._summary import print_summary, summary

__all__ = ["RESULT_FORMAT", "build_dataset", "print_summary", "summary", "write_results"]
