"""Clean simulated tables, and the faults that ordinary data have, each added at random."""

import numpy as np
import pandas as pd

from rcd_widget import simulate
from rcd_widget.data.cautions import Kind

NOISES = ("cubed normal", "exponential", "laplace", "uniform")


def measured(rng, variables=None, rows=None, noise=None):
    """A connected linear world in everyday units: positive, and given to three decimals."""
    variables = variables or int(rng.integers(3, 9))
    while True:
        data, truth = simulate(
            variables,
            0,
            variables,
            rows or int(rng.choice([200, 300, 500, 1000])),
            noise=noise or str(rng.choice(NOISES)),
            seed=int(rng.integers(2**31)),
        )
        if {name for arrow in truth.weights for name in arrow} == set(data):
            data = (data - data.mean()) / data.std()
            return (data + np.maximum(5, 1 - data.min())).round(3).rename(columns=str.upper)


def _cells(rng, data, count):
    return rng.choice(len(data), count, replace=False), rng.choice(data.columns)


def slipped_decimal(rng, count=1):
    data = measured(rng)
    rows, column = _cells(rng, data, count)
    data.loc[rows, column] *= 10
    return data


def several_slips(rng):
    return slipped_decimal(rng, int(rng.integers(2, 6)))


def missing_codes(rng):
    data = measured(rng)
    rows, column = _cells(rng, data, max(4, int(len(data) * rng.uniform(0.01, 0.1))))
    code = rng.choice([-9, -77, 88, 97, 555, -888, 9998])
    data.loc[rows, column] = code + rng.integers(0, rng.integers(1, 3), len(rows))
    return data


def near_code(rng):
    """99 among ages, or 0 among blood pressures: less than the column's range away."""
    data = measured(rng, noise=rng.choice(NOISES[1:]))
    rows, column = _cells(rng, data, int(len(data) * rng.uniform(0.03, 0.1)))
    low, high = data[column].min(), data[column].max()
    data[column] = (18 + 70 * (data[column] - low) / (high - low)).round()
    data.loc[rows, column] = rng.choice([0, 99])
    return data


def random_walks(rng):
    data = measured(rng)
    return (data - data.mean()).cumsum()


def serial_correlation(rng):
    return measured(rng).ewm(alpha=rng.uniform(0.1, 0.6), adjust=False).mean()


def trend(rng):
    data = measured(rng)
    rise = rng.uniform(1.5, 4, data.shape[1]) * rng.choice([-1, 1], data.shape[1])
    return data + np.outer(np.linspace(0, 1, len(data)), rise)


def repeated_measures(rng):
    data = measured(rng)
    subject = np.arange(len(data)) // rng.choice([2, 5, 10, 20])
    data += rng.normal(0, rng.uniform(0.8, 2), (subject.max() + 1, data.shape[1]))[subject]
    data["subject"] = subject + 1
    return data.sample(frac=1, random_state=rng) if rng.random() < 0.5 else data


def skew(rng):
    data = measured(rng, noise=rng.choice(NOISES[1:]))
    return np.exp((data - data.mean()) * rng.uniform(0.8, 1.5))


def floor_or_ceiling(rng):
    data = measured(rng)
    column, share = rng.choice(data.columns), rng.uniform(0.05, 0.4)
    low, high = data[column].quantile([share, 1 - share])
    data[column] = data[column].clip(*((low, None) if rng.random() < 0.5 else (None, high)))
    return data


def rounded_total(rng):
    data = measured(rng, noise=rng.choice(NOISES[1:]))
    terms = rng.choice(data.columns, rng.integers(2, 4), replace=False)
    data["total"] = (data[terms] + rng.uniform(-5e-4, 5e-4, data[terms].shape)).sum(axis=1)
    return data.round({"total": int(rng.integers(1, 3))})[rng.permutation(data.columns)]


def shares(rng):
    parts = rng.dirichlet(rng.uniform(1, 5, rng.integers(3, 7)), rng.integers(200, 1000))
    return pd.DataFrame(100 * parts).round(int(rng.integers(0, 3))).add_prefix("part ")


def summary_rows(rng):
    data = measured(rng)
    statistics = [["sum"], ["mean"], ["mean", "std"], ["min", "max", "mean"]][rng.integers(4)]
    return pd.concat([data, data.agg(statistics).round(3)], ignore_index=True)


def numeric_header(rng):
    data = measured(rng)
    wavelengths = np.sort(rng.uniform(300, 900, data.shape[1])).round(1)
    return data.set_axis(wavelengths, axis="columns").to_csv(index=False).encode()


def matrix(rng):
    data = measured(rng, variables=int(rng.integers(3, 20)))
    square = (data.corr() if rng.random() < 0.5 else (10 * data).cov()).round(3)
    lower = square.where(np.tri(len(square), dtype=bool))
    ragged = "\n".join(" ".join(map(str, row.dropna())) for _, row in lower.iterrows())
    return [square, lower, square.to_csv().encode(), ragged.encode()][rng.integers(4)]


def variables_in_rows(rng):
    if rng.random() < 0.5:
        return measured(rng, variables=int(rng.integers(3, 20))).T
    genes, samples = int(rng.integers(60, 400)), int(rng.integers(10, 40))
    levels = rng.normal(3, 1.5, (genes, 1)) + rng.normal(0, 0.5, (genes, samples))
    return pd.DataFrame(np.exp(levels)).round(2).add_prefix("sample ").add_prefix("gene ", axis=0)


# Each fault, and the kind of caution that catches it.
FAULTS = {
    slipped_decimal: Kind.INFLUENTIAL_ROWS,
    several_slips: Kind.INFLUENTIAL_ROWS,
    missing_codes: Kind.MISSING_CODE,
    near_code: Kind.MISSING_CODE,
    random_walks: Kind.SERIAL,
    serial_correlation: Kind.SERIAL,
    trend: Kind.TREND,
    repeated_measures: Kind.GROUPS,
    skew: Kind.SKEW,
    floor_or_ceiling: Kind.FLOOR_OR_CEILING,
    rounded_total: Kind.TOTAL,
    shares: Kind.TOTAL,
    summary_rows: Kind.SUMMARY_ROWS,
    numeric_header: Kind.READING,
    matrix: Kind.MATRIX,
    variables_in_rows: Kind.VARIABLES_IN_ROWS,
}
