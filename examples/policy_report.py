"""A report of your own: three policies for the synthetic island, seen from the farms."""

from matplotlib.figure import Figure

import planner
import reports

policies = planner.compare(planner.example(), ["raise_dam", "fix_leaks", "dry_future"])
print(reports.metrics(policies).volumetric_reliability.to_pandas().round(3))

farms = Figure(figsize=(9, 7), layout="constrained")
for name, ax in zip(policies.policy.values, farms.subplots(4, sharex=True), strict=True):
    reports.plot_supply(policies.sel(policy=name), ax, demands=["Orchards", "Field crops"], annual=True)
    ax.set_title(name, loc="left")

figures = {
    "The policies side by side": reports.plot_policies(policies),
    "Supply to the farms": farms,
    "Shortage in a dry future": reports.plot_shortage(policies.sel(policy="dry_future")),
}
print(reports.write_page(policies, "policy-report.html", figures=figures))
