"""The part of effects.py that needs DoWhy and causaldata. It runs in their Python, on JSON."""

import json
import sys
import warnings


def trial(name):
    import causaldata

    return json.loads(getattr(causaldata, name).load_pandas().data.to_json(double_precision=15))


def dowhy_estimate(question):
    import networkx as nx
    import pandas as pd
    from dowhy import CausalModel

    graph = nx.DiGraph(question["edges"])
    graph.add_nodes_from(question["data"])
    model = CausalModel(
        pd.DataFrame(question["data"]), question["cause"], question["outcome"], graph
    )
    estimand, method = model.identify_effect(), question["method"]
    options = {"iv_instrument_name": question["through"][0]} if method.startswith("iv") else {}

    def estimate():
        found = model.estimate_effect(estimand, method, effect_modifiers=[], method_params=options)
        return None if found.value is None else float(found.value)

    own = estimate()
    if not method.startswith("backdoor") or own is None:
        return {"own": own, "same": own}
    estimand.set_backdoor_variables(question["held"], key=estimand.default_backdoor_id)
    estimand.set_backdoor_variables(question["held"], key="backdoor")
    return {"own": own, "same": estimate()}


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    job = {"trials": trial, "dowhy": dowhy_estimate}[sys.argv[1]]
    print(json.dumps([job(item) for item in json.load(sys.stdin)]))
