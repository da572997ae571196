"""The rules and objectives written out again from the paper, and every scale of a book tried against them."""

import math
from fractions import Fraction
from itertools import combinations, pairwise

import numpy as np
from hypothesis import strategies as st
from scipy.stats import norm


def all_valid(scores, defaults, grades, **rules):
    """Each valid scale as a list of (size, defaults), for a book whose high scores are risky."""
    pairs = sorted(zip(scores, defaults, strict=True))
    before = np.cumsum([0] + [flag for _, flag in pairs]).tolist()
    breaks = [place for place in range(1, len(pairs)) if pairs[place - 1][0] != pairs[place][0]]
    for cuts in combinations(breaks, grades - 1):
        scale = [(end - start, before[end] - before[start]) for start, end in pairwise((0, *cuts, len(pairs)))]
        if is_valid(scale, **rules):
            yield scale


def is_valid(scale, min_share=0.01, max_share=None, max_concentration=0.05, heterogeneity=None, heterogeneity_test="t"):
    total = sum(size for size, _ in scale)
    cap = max_share or (0.15 if len(scale) >= 7 else 1)
    least, most = max(1, math.floor(Fraction(str(min_share)) * total)), math.ceil(Fraction(str(cap)) * total)
    return (
        all(least <= size <= most for size, _ in scale)
        and all(bad * next_size <= next_bad * size for (size, bad), (next_size, next_bad) in pairwise(scale))
        and concentration(scale) < Fraction(str(max_concentration))
        and (not heterogeneity or all(differ(*pair, heterogeneity, heterogeneity_test) for pair in pairwise(scale)))
    )


def differ(safer, riskier, level, test):
    (size, bad), (next_size, next_bad) = safer, riskier
    rate, next_rate = Fraction(bad, size), Fraction(next_bad, next_size)
    if min(size, next_size) < 30 or rate >= next_rate:
        return False
    variance, next_variance = rate * (1 - rate), next_rate * (1 - next_rate)
    if test == "z":
        both = Fraction(bad + next_bad, size + next_size)
        pooled, tail = both * (1 - both), level
    elif variance and next_variance and Fraction(1, 4) < variance / next_variance < 4:
        pooled, tail = ((size - 1) * variance + (next_size - 1) * next_variance) / (size + next_size - 2), level / 2
    else:
        return False
    return (next_rate - rate) / math.sqrt(pooled * (1 / size + 1 / next_size)) >= norm.isf(tail)


def concentration(scale):
    total, even = sum(size for size, _ in scale), Fraction(1, len(scale))
    return (sum(Fraction(size, total) ** 2 for size, _ in scale) - even) / (1 - even)


def gini(scale):
    """Over all pairs of a defaulter and a good borrower: those ranked right, less those ranked wrong."""
    margin = sum(
        np.sign(grade - other) * bad * (other_size - other_bad)
        for grade, (_, bad) in enumerate(scale)
        for other, (other_size, other_bad) in enumerate(scale)
    )
    return margin / (sum(bad for _, bad in scale) * sum(size - bad for size, bad in scale))


def iv(scale):
    sizes, bads = np.array(scale).T
    goods = np.maximum(sizes - bads, 0.5) / (sizes - bads).sum()
    bads = np.maximum(bads, 0.5) / bads.sum()
    return float((goods - bads) @ np.log(goods / bads))


def best_value(scales, objective):
    if objective == "concentration":
        return float(min(map(concentration, scales)))
    return max(map({"gini": gini, "iv": iv}[objective], scales))


def random_book(seed, distinct, most_tied):
    """Risk rises with the score, with noise, and sometimes with pure stretches at the ends."""
    random = np.random.default_rng(seed)
    scores = np.repeat(np.arange(distinct), random.integers(1, most_tied + 1, distinct))
    low, high = random.choice([-0.3, 0.0, 0.1, 0.2]), random.choice([0.4, 0.8, 1.3])
    defaults = random.random(len(scores)) < low + (high - low) * scores / distinct
    defaults[0], defaults[-1] = False, True
    return scores.tolist(), defaults.astype(int).tolist()


@st.composite
def cases(draw, most_scores=14, most_grades=5):
    """A book, and the keyword arguments of its rules."""
    tested = draw(st.booleans())
    grades = draw(st.integers(2, min(4, most_grades) if tested else most_grades))
    distinct = draw(st.integers(grades, most_scores))
    book = random_book(draw(st.integers(0, 10**6)), distinct, draw(st.sampled_from([25, 90] if tested else [1, 3, 20])))
    rules = {
        "grades": grades,
        "min_share": draw(st.sampled_from([0.01, 0.0, 0.1, 0.2])),
        "max_share": draw(st.sampled_from([None, 0.6, 0.45, 0.3])),
        "max_concentration": draw(st.sampled_from([0.05, 1.0, 0.2, 0.01])),
    }
    if tested:
        rules["heterogeneity"] = draw(st.sampled_from([0.3, 0.05, 0.01]))
        rules["heterogeneity_test"] = draw(st.sampled_from("tz"))
    return book, rules
