"""A portfolio in the terminal."""

from collections.abc import Iterator

from rich.console import RenderableType

from quboid.portfolio.result import Limit, Portfolio
from quboid.reports.terminal import Tabular, plain, sampling_note, titled

MOST_ROWS = 40


def portfolio_report(portfolio: Portfolio, source: str) -> Iterator[RenderableType]:
    yield plain(verdict(portfolio), "bold")
    yield from map(plain, summary(portfolio, source))
    yield from titled(tables(portfolio, MOST_ROWS))


def verdict(portfolio: Portfolio) -> str:
    figures = f"expected return {portfolio.expected_return:.4%} at a volatility of {portfolio.volatility:.4%}"
    if portfolio.status == "optimal":
        return f"Optimal portfolio: {figures}."
    return f"Valid portfolio, not proven best{' (interrupted)' * portfolio.interrupted}: {figures}."


def summary(portfolio: Portfolio, source: str) -> Iterator[str]:
    held, sharpe = sum(weight > 0 for weight in portfolio.vector), portfolio.sharpe_ratio
    ratio = "" if sharpe is None else f" Sharpe ratio {sharpe:.3f}, over a risk-free rate of {portfolio.risk_free:.2%}."
    yield f"{source}: {held:,} of {len(portfolio.vector):,} assets held, solved in {portfolio.seconds:.2f} s.{ratio}"
    yield from (f"{note[0].upper()}{note[1:]}." for note in portfolio.market.notes)
    if portfolio.status != "optimal" and portfolio.ceiling and portfolio.gap is not None:
        yardstick = "The cone solver's return" if portfolio.grid_step else "The bound"
        yield f"{yardstick} is {portfolio.ceiling:.4%}, so the gap is {portfolio.gap:.3%}."
        yield from ["The grid's answer passes it only by missing the budget; try more --bits."] * (portfolio.gap < 0)
    if portfolio.grid_step and portfolio.rounding_error:
        yield f"The grid's step is {portfolio.grid_step:.3g}, and the weights add up to {portfolio.vector.sum():.8f}."
        yield "Rounding a weight errs by {:.3g} on average, with a standard deviation of {:.3g}.".format(
            *portfolio.rounding_error
        )
    if portfolio.sampling:
        yield sampling_note(portfolio.sampling)


def tables(portfolio: Portfolio, most: int) -> list[Tabular]:
    market, shares = portfolio.market, list(portfolio.risk_contributions.values())
    places = sorted(
        (place for place, weight in enumerate(portfolio.vector) if weight), key=lambda place: -portfolio.vector[place]
    )
    figures = (portfolio.vector, market.returns, market.covariance.diagonal().clip(0) ** 0.5, shares)
    rows = [(str(market.assets[place]), *(f"{column[place]:.2%}" for column in figures)) for place in places]
    note = f"The largest {most} of {len(rows):,}; --out and --json give all." * (len(rows) > most)
    frontier = [(f"{risk:.3%}", f"{gain:.3%}") for risk, gain in portfolio.frontier]
    return [
        Tabular(
            "Positions", ("Asset", "Weight", "Expected return", "Volatility", "Share of risk"), rows[:most], (0,), note
        ),
        Tabular(
            "Limits", ("Limit", "Least", "Value", "Most", "Binds"), list(map(_limit_row, portfolio.limits[:most])), (0,)
        ),
        *[Tabular("Efficient frontier", ("Volatility", "Expected return"), frontier)] * bool(frontier),
    ]


def _limit_row(limit: Limit) -> tuple[str, ...]:
    style = "g" if limit.name.startswith(("limit", "assets")) else ".2%"
    return limit.name, *("" if end is None else format(end, style) for end in limit[1:4]), "yes" * limit.binds
