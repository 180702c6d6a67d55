"""What several tests ask of a result."""

import copy
import re
import shlex

import oracle
from samples import close, plan_of

RULES = ("min_recovery_rate", "max_open_classes", "capacity", "minimum")
RULES += ("min_quantity", "max_quantity", "min_batch", "lot_size")


def named_rule(sentence):
    return re.match(rf"(?:class )?(?:(\w+) )?({'|'.join(RULES)}) ", sentence).groups()


def with_only(data, rules):
    data = copy.deepcopy(data)
    for owner in (data, *data["classes"], *data["resources"]):
        for key in RULES:
            if (owner.get("name"), key) not in rules:
                owner.pop(key, None)
    return data


def assert_irreducible(data, result):
    rules = set(map(named_rule, result.conflict))
    assert not oracle.profits(with_only(data, rules))
    for rule in rules:
        assert oracle.profits(with_only(data, rules - {rule}))


def assert_optimal(result, profits):
    assert result.status == ("optimal" if profits else "infeasible")
    if profits:
        assert result.profit == close(max(profits.values())) == close(profits[plan_of(result)])
        assert result.bound == close(result.profit)


def pasted_flags(error):
    """The flags that an error ends with."""
    last_line = error.splitlines()[-1]
    assert last_line.startswith("  --"), error
    return shlex.split(last_line)
