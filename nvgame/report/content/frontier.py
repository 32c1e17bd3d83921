"""The section that sets the outcomes against the Pareto frontier."""

from nvgame.core import ROLES
from nvgame.experiment import Results
from nvgame.report.section import Plot, Section, finite


def frontier_section(results: Results) -> Section:
    marks = {
        row["contract"]: [(row["retailer_utility"], row["manufacturer_utility"])]
        for row in results.outcomes.to_dict("records")
    }
    x, y = (
        f"{role.capitalize()}'s score ({results.benchmarks[role]['score_unit']})" for role in ROLES
    )
    caption = (
        "The grey line is the most that the manufacturer can score at each score of the retailer, "
        "so an outcome below it leaves something on the table. Where it is level, the retailer "
        "can be made better off at no cost, but no cash is freed."
    )
    if fair := results.benchmarks["fair_bargain"]:
        marks["Nash and Kalai-Smorodinsky bargain"] = [fair]
    plot = Plot(x, y, caption, marks=marks, guide=results.frontier.to_numpy().tolist())
    hidden = [label for label, points in marks.items() if not finite(points)]
    findings = [f"An infinite score cannot be drawn, which leaves out: {', '.join(hidden)}."]
    return Section("Against the Pareto frontier", findings if hidden else [], [plot])
