"""The section on models that were fitted to recorded orders."""

from collections import Counter
from typing import Any

from nvgame.report.section import Plot, Section, Table
from nvgame.report.wording import listed, number, terms, words

_MOST_ROWS = 40


def section(study: dict[str, Any]) -> Section:
    models = study["models"]
    best = study["models"][0]
    held = best["held_out_log_likelihood"] is not None
    findings = [
        f"Of the models tried, {words(best['kind'])} explains the {study['observations']:,} "
        f"choices best, by {'the rounds held out' if held else 'the BIC'}: {_parameters(best)}."
    ]
    rows = [
        [
            words(fit["kind"]),
            _parameters(fit),
            number(
                round(fit["held_out_log_likelihood"] if held else fit["bic"] - best["bic"], 1), 5
            ),
            "best" if fit is best else "yes" if fit["clearly_worse"] else "no",
        ]
        for fit in models
    ]
    headings = [
        "Model",
        "Parameters",
        "Held-out log-likelihood" if held else "BIC above best",
        "Clearly worse",
    ]
    note = (
        "In brackets are 95% intervals. A preference's noise is in money: an order that costs so "
        "much more is e times less likely. That of anchoring is a share of the SD of demand."
    )
    tables = [Table("The models", headings, rows, (0, 1), note), *_offers(study)]
    if players := study["players"]:
        counts = Counter(fits[0]["kind"] for fits in players.values()).most_common()
        shares = listed([f"{words(kind)} for {count}" for kind, count in counts])
        findings.append(f"Fitted to each player alone, the best model is {shares}.")
        rows = [
            [name, words(fits[0]["kind"]), _parameters(fits[0])] for name, fits in players.items()
        ]
        tables.append(
            Table("By player", ["Player", "Best model", "Parameters"], rows[:_MOST_ROWS], (0, 1, 2))
        )
    return Section("What explains the orders", findings, [_figure(study)], tables)


def _parameters(fit: dict[str, Any]) -> str:
    """Each value with its interval. Those that the data do not identify are only named."""
    unidentified = fit.get("unidentified", ())
    shown = []
    noises = {name: fit.get(name) for name in ("noise", "acceptance_noise")}
    for name, value in (fit["parameters"] | noises).items():
        if name in unidentified or (name in noises and value is None):
            continue
        ends = " to ".join(number(float(end), 3) for end in fit["intervals"].get(name, ()))
        text = number(value, 3) if isinstance(value, float) else value
        shown.append(f"{words(name)} {text}" + f" ({ends})" * bool(ends))
    if unidentified:
        shown.append(f"{listed([words(name) for name in unidentified])} not identified")
    return ", ".join(shown)


def _offers(study: dict[str, Any]) -> list[Table]:
    leading = study["models"][:3]
    rows = [
        [
            ": ".join(filter(None, [offer["market"], _rounded_terms(offer["terms"])])),
            number(offer["count"]),
            number(offer["mean_order"], 3),
            *(number(fit["fitted_orders"][place], 3) for fit in leading),
        ]
        for place, offer in enumerate(study["offers"])
        if offer["count"]
    ]
    headings = [
        "Offer",
        "Orders",
        "Observed",
        *(words(fit["kind"]) for fit in leading),
    ]
    return [Table("Mean orders", headings, rows)] * (len(rows) <= 12)


def _rounded_terms(values: dict[str, float]) -> str:
    return ", ".join(terms({name: float(f"{value:.5g}") for name, value in values.items()}))


def _figure(study: dict[str, Any]) -> Plot:
    observed = [offer["mean_order"] for offer in study["offers"]]
    marks = {
        words(fit["kind"]): [
            p for p in zip(observed, fit["fitted_orders"], strict=True) if p[0] is not None
        ]
        for fit in study["models"][:4]
    }
    ends = [end(x for x in observed if x is not None) for end in (min, max)]
    caption = "Each mark is the mean order under one offer. A perfect fit lies on the line."
    return Plot(
        "Observed order", "Fitted order", caption, marks=marks, guide=[(x, x) for x in ends]
    )
