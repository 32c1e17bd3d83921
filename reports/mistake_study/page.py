"""The page and its figures, from the stored results. Every number in it is worked out here."""

from pathlib import Path

import pandas as pd
from jinja2 import Environment, StrictUndefined
from scipy import stats

from mistake_study import playing, telling_apart
from nvgame.report.output import charts
from nvgame.report.output.pictures import drawn
from nvgame.report.section import Bars, Plot

COSTLY = 1.0
"""A loss above this percentage of the chain's best expected profit counts as one that matters."""
THRESHOLDS = (0.25, 0.5, 1, 2)
_RIVALS = {"dropped": "Dropped", "fitted": "Fitted", "placebo": "Placebo"}


def write(tables: dict[str, pd.DataFrame], path: Path, figures: Path) -> None:
    path.write_text(text(tables), "utf-8")
    pictures = {
        "causes": _causes(tables["factorial"]),
        "believers": _believers(tables["population"]),
    }
    files = drawn([(charts.spec(each, []), "svg") for each in pictures.values()])
    for name, content in zip(pictures, files, strict=True):
        (figures / f"{name}.svg").write_bytes(content)


def text(tables: dict[str, pd.DataFrame]) -> str:
    pages = Environment(undefined=StrictUndefined, trim_blocks=True, keep_trailing_newline=True)
    pages.filters |= {"pc": _share, "loss": _loss}
    template = pages.from_string(Path(__file__).with_name("page.template").read_text("utf-8"))
    factorial, random, pricing = (_marked(tables[k]) for k in ("factorial", "random", "pricing"))
    limit = threshold(factorial)
    passed = random.query("values == 0 and exposure < @limit")
    return template.render(
        factorial=factorial,
        random=random,
        passed=passed,
        limit=limit,
        most_failing=1 - stats.beta.ppf(0.05, *_markets_right_and_wrong(passed)),
        pricing=pricing,
        learning=tables["learning"],
        last_round=tables["population"].query("round == 100").to_dict("records"),
        telling=tables["telling_apart"],
        contrast=_contrast,
        firms=playing.FIRMS,
        samples=telling_apart.SAMPLES,
    )


def threshold(factorial: pd.DataFrame) -> float:
    """The highest exposure below which dropping the terms costs nothing in the smooth games."""
    smooth = _marked(factorial).query("rival == 'dropped' and not lumpy")
    return max(
        limit for limit in THRESHOLDS if not smooth["either"][smooth["exposure"] < limit].any()
    )


def _marked(table: pd.DataFrame) -> pd.DataFrame:
    """The table with a flag for whether each firm, and either, loses enough to matter."""
    maker = table["loss"] > COSTLY
    shop = table["retailer_loss"] > COSTLY
    return table.assign(maker=maker, shop=shop, either=maker | shop)


def _markets_right_and_wrong(passed: pd.DataFrame) -> tuple[int, int]:
    """The shapes of the beta law for an exact bound. One market's games are not independent."""
    wrong = passed.groupby("seed")["either"].any()
    return int((~wrong).sum()), int(wrong.sum()) + 1


def _contrast(label: str, rows: pd.DataFrame) -> str:
    """A row of a table: for each rival and firm, the share of costly games and the worst loss."""
    cells = [
        f"{_share(own[flag].mean())} ({_loss(own[column].max())})"
        for own in (rows[rows["rival"] == rival] for rival in ("dropped", "fitted"))
        for flag, column in (("maker", "loss"), ("shop", "retailer_loss"))
    ]
    return f"| {label} | {' | '.join(cells)} |"


def _share(share: float) -> str:
    return f"{share:.1%}" if 0 < share < 0.01 or 0.99 < share < 1 else f"{share:.0%}"


def _loss(percent: float) -> str:
    return f"{round(percent, 1) + 0.0:.1f}" if abs(percent) < 9.95 else f"{percent:.0f}"


def _causes(factorial: pd.DataFrame) -> Bars:
    table = _marked(factorial)
    flop = (table["chance"] > 0).map({False: "no flop", True: "with a flop"})
    case = table["lumpy"].map({False: "Smooth, ", True: "Lumpy, "}) + flop
    shares = 100 * table["maker"].groupby([table["rival"], case]).mean().unstack()
    values = {name: shares.loc[rival].iloc[::-1].to_dict() for rival, name in _RIVALS.items()}
    return Bars("Games in which the manufacturer loses over 1% (%)", "", values)


def _believers(population: pd.DataFrame) -> Plot:
    games = population.query("intensity == 10").groupby("loss")
    lines = {
        f"a loss of {_loss(loss)}%": rows[["round", "share"]].to_numpy().tolist()
        for loss, rows in games
    }
    return Plot("Round", "Share who believe in MV", lines=lines, y_range=(0, 0.55))
