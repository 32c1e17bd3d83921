"""The study of one firm's choice."""

from typing import Any

from nvgame.report.section import Plot, Section, Table
from nvgame.report.wording import number, part, percent, words

_MOMENTS = ("mean", "variance", "third_moment", "fourth_moment")
_LOSSES = ("expected_loss", "conditional_expected_loss", "value_at_risk_95", "value_at_risk_99")


def section(study: dict[str, Any]) -> Section:
    named = {_name(place, d["preference"]): d for place, d in enumerate(study["decisions"], 1)}
    feasible = {name: decision for name, decision in named.items() if decision["feasible"]}
    turn, moments, frontier = (
        study[key] for key in ("skewness_turning_point", "moments", "efficient_frontier")
    )
    findings = [_spread(feasible, study["neutral_order"])]
    if turn is not None:
        findings.append(
            f"At any prices, the third moment of profit is lowest at the order q0 = {number(turn)}."
        )
    curves = [
        Plot(
            "Order",
            words(moment).capitalize(),
            guide=list(zip(moments["order"], moments[moment], strict=True)),
            marks={"q0": [(turn, study["lowest_third_moment"])]}
            if moment == "third_moment" and turn
            else {},
            small=True,
        )
        for moment in _MOMENTS
    ]
    efficient = Plot(
        "Variance of profit",
        "Expected profit",
        "The grey line is the mean-variance efficient frontier. Past it, more risk earns less.",
        guide=list(zip(frontier["variance"], frontier["mean"], strict=True)),
        marks={
            name: [(decision["sd"] ** 2, decision["mean"])] for name, decision in feasible.items()
        },
    )
    return Section("One firm's choice", findings, [efficient, *curves], _tables(study, named))


def _name(place: int, preference: dict[str, Any]) -> str:
    detail = preference.get("measure") or preference.get("objective")
    return f"{place}. {words(preference['kind'])}" + (f" ({words(detail)})" if detail else "")


def _spread(decisions: dict[str, Any], neutral: float) -> str:
    if not decisions:
        return "None of the preferences has a feasible order."
    ranked = sorted(decisions.values(), key=lambda decision: decision["order"])
    least, most = (
        f"{number(d['order'])}, which expects {number(d['mean'])} with an SD of {number(d['sd'])}"
        for d in (ranked[0], ranked[-1])
    )
    span = f"The order is {least}" if least == most else f"Orders run from {least}, to {most}"
    return f"{span}. A risk-neutral firm buying at cost orders {number(neutral)}."


def _tables(study: dict[str, Any], named: dict[str, Any]) -> list[Table]:
    orders = [
        [f"{place}. {part(d['preference'])}"]
        + (
            [number(d[key]) for key in ("order", "mean", "sd")]
            if d["feasible"]
            else ["infeasible", "", ""]
        )
        for place, d in enumerate(named.values(), 1)
    ]
    risks = [
        [name, percent(d["attainment_probability"]), *(number(d[key]) for key in _LOSSES)]
        for name, d in named.items()
        if d["feasible"]
    ]
    return [
        Table("Orders", ["Preference", "Order", "Mean", "SD"], orders),
        Table(
            f"Risks, against a target of {number(study['target'])}",
            [
                "Preference",
                "Target reached",
                "Expected loss",
                "Loss if missed",
                "VaR 95%",
                "VaR 99%",
            ],
            risks,
            note="Losses count from the target, and VaR from zero: a negative VaR is a profit.",
        ),
    ]
