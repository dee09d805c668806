"""A short explanation of each symbol and test, shown where the term appears."""

GLOSSARY = {
    "U": "U is the small group of variables examined in this step. The search tries every group.",
    "H_U": (
        "The ancestors that all members of U are known to share. They are regressed out first, "
        "because a shared cause would spoil the independence test."
    ),
    "M": "M holds the ancestors known so far for each variable: its causes, direct or indirect.",
    "l": (
        "l is the number of regressors, so each U has l + 1 members. It starts at 1, returns to 1 "
        "after a pass that learns something, and otherwise grows until it passes n."
    ),
    "pass": "One turn of the search's loop: every subset of one size is tried once.",
    "sink": "The member of U that the tests take to be an effect of all the others.",
    "residual": (
        "What is left of a variable once its best prediction is subtracted. That is a straight "
        "line, or under the curved rules a sum of smooth curves."
    ),
    "past": (
        "Each variable stands for what the earlier time steps left unexplained of it. So these "
        "steps find the edges within one time step. Lagged arrows join the graph at the end."
    ),
    "alpha": (
        "α is the line a p-value is held against. The axis is logarithmic, the upright mark is α, "
        "and a dot in the shaded part means yes."
    ),
    "non-gaussian": (
        "The Shapiro-Wilk test starts by assuming a bell curve. A small p rejects that, so the "
        "variable is non-Gaussian. RCD asks this of every member, because two Gaussian variables "
        "fit both directions equally well."
    ),
    "correlated": (
        "Pearson's test starts by assuming no linear relation. A small p rejects that, so the two "
        "are correlated."
    ),
    "dependent": (
        "HSIC starts by assuming independence. A small p rejects that, so the two are related in "
        "some way. The curved rules ask this in place of Pearson's test, which misses a U shape."
    ),
    "own M": (
        "Under the curved rules each member of U has its own known causes regressed out. A shared "
        "ancestor further up cannot be, once its effect has passed through a bend."
    ),
    "independent": (
        "HSIC starts by assuming independence, and detects any kind of dependence. Here we hope to "
        "keep that assumption: a large p means none was found, and a small p stops the candidate."
    ),
    "independent-fcorr": (
        "The F-correlation measures dependence of any kind, from 0 (none) to 1. It is not a "
        "p-value: below the threshold counts as independent."
    ),
    "MLHSICR": (
        "A regression that starts from least squares, then moves its coefficients to make the "
        "residual as independent of the regressors as it can."
    ),
    "band": (
        "The band holds the middle 80% of the points in each upright strip. If the two are "
        "independent, every strip looks the same, and the band is level and even. Heavy tails "
        "would leave most points on one spot, so such axes are spread out, keeping their order."
    ),
    "ranks": (
        "Spreads the points out fully, by plotting ranks. Independent variables then fill the "
        "square evenly, and any pattern is dependence. Without it, the most extreme points are "
        "drawn on the border."
    ),
    "gain": (
        "How much better the data are explained than before this step, in log-likelihood, after a "
        "charge for each added edge. Higher is better."
    ),
}
