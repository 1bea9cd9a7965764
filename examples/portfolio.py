"""Hold exactly 5 of 40 assets in equal parts, with the highest Sharpe ratio. The returns are simulated."""

import numpy as np
from numpy.typing import NDArray

import balcross as bc

ASSETS, HELD, DAYS = 40, 5, 1000

rng = np.random.default_rng(0)
factors, exposures = rng.normal(0, 0.006, (DAYS, 3)), rng.normal(0.5, 0.5, (3, ASSETS))
returns = factors @ exposures + rng.normal(0.0004, 0.01, (DAYS, ASSETS))
mean, covariance = returns.mean(axis=0), np.cov(returns, rowvar=False)


def sharpe_ratio(held: NDArray[np.bool_]) -> NDArray[np.float64]:
    """Annualised, for each row: one call serves all the runs."""
    variance = (held @ covariance * held).sum(axis=1)
    return held @ mean / np.sqrt(variance) * np.sqrt(252)


problem = bc.Subset(ASSETS, HELD, sharpe_ratio, vectorized=True)
runs = bc.sweep(problem, runs=20, budget=3000)
best = runs.sort("best").row(-1, named=True)
assets = problem.decode(best["solution"])

print(f"assets {assets.tolist()}: Sharpe ratio {best['best']:.2f}")
print(f"{(runs['solution'] == best['solution']).sum()} of {runs.height} runs found this portfolio")
