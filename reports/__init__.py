"""Build the labelled Dataset, and turn any such Dataset into metrics, plots, spreadsheets and a page.

matplotlib, Jinja2 and openpyxl are imported only by the functions that use them.
"""

from reports._balance import water_balance
from reports._dataset import RESULT_FORMAT, build_dataset
from reports._errors import ReportError, ReportWarning
from reports._files import rebuild_report, write_results
from reports._metrics import metrics, shortage_events, water_year_totals
from reports._page import write_page
from reports._plots.duration import plot_duration
from reports._plots.origins import plot_origins
from reports._plots.policies import plot_policies, plot_policy_reliability, plot_policy_storage
from reports._plots.schematic import plot_schematic
from reports._plots.series import plot_storage, plot_supply, plot_water_value
from reports._plots.shortage import plot_shortage
from reports._plots.sweeps import plot_fan, plot_response
from reports._saved import open_result
from reports._spreadsheets import write_workbook
from reports._studies.firm_yield import plot_drawdown, plot_firm_cost, plot_storage_yield
from reports._studies.frontier import plot_frontier, plot_who_is_short
from reports._studies.security import plot_limiting_links, plot_secure_supply
from reports._summary import print_summary, summary

__all__ = [
    "RESULT_FORMAT",
    "ReportError",
    "ReportWarning",
    "build_dataset",
    "metrics",
    "open_result",
    "plot_drawdown",
    "plot_duration",
    "plot_fan",
    "plot_firm_cost",
    "plot_frontier",
    "plot_limiting_links",
    "plot_origins",
    "plot_policies",
    "plot_policy_reliability",
    "plot_policy_storage",
    "plot_response",
    "plot_schematic",
    "plot_secure_supply",
    "plot_shortage",
    "plot_storage",
    "plot_storage_yield",
    "plot_supply",
    "plot_water_value",
    "plot_who_is_short",
    "print_summary",
    "rebuild_report",
    "shortage_events",
    "summary",
    "water_balance",
    "water_year_totals",
    "write_page",
    "write_results",
    "write_workbook",
]
