"""VARLiNGAM and PCMCI+ on one series each, for lags.py. It runs in the peers' environment.

Reads a JSON list of {"values", "lags"}, and writes each peer's [cause, effect, lag] by position.
"""

import json
import sys
import warnings

import numpy as np
from lingam import VARLiNGAM
from tigramite.data_processing import DataFrame
from tigramite.independence_tests.parcorr import ParCorr
from tigramite.pcmci import PCMCI


def varlingam(values, lags):
    model = VARLiNGAM(lags=lags, criterion=None, random_state=0).fit(values)
    return np.argwhere(model.adjacency_matrices_.transpose(2, 1, 0) != 0).tolist()


def pcmci_plus(values, lags):
    """Its links with no direction are left out, as RCD's ↔ are."""
    search = PCMCI(DataFrame(values), ParCorr())
    return np.argwhere(search.run_pcmciplus(tau_max=lags)["graph"] == "-->").tolist()


def main():
    warnings.simplefilter("ignore")
    peers, results = {"VARLiNGAM": varlingam, "PCMCI+": pcmci_plus}, []
    for case in json.load(sys.stdin):
        values = np.array(case["values"])
        values = (values - values.mean(axis=0)) / values.std(axis=0)
        results.append({name: peer(values, case["lags"]) for name, peer in peers.items()})
    json.dump(results, sys.stdout)


if __name__ == "__main__":
    main()
