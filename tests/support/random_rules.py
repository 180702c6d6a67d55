"""A rule that own_rule_oracle takes as plain data, as a user would write it."""

import operator

import pyomo.environ as pyo


def as_function(rule):
    def random_rule(model, instance):
        names = [c.name for c in instance.classes]
        model.y = pyo.Var(domain=pyo.Integers, bounds=(0, 2))
        model.z = pyo.Var(bounds=(0, rule["most_z"]))

        def variable(term):
            if isinstance(term, str):
                return model.component(term)
            if term[0] == "units":
                return model.units[instance.stations[term[1]].name, names[term[2]], term[3]]
            return model.component(term[0])[names[term[1]], *term[2:]]

        def total(terms):
            return sum(coefficient * variable(term) for term, coefficient in terms.items())

        model.rows = pyo.ConstraintList()
        for terms, sense, amount in rule["rows"]:
            model.rows.add({"<=": operator.le, ">=": operator.ge, "==": operator.eq}[sense](total(terms), amount))
        return total(rule["profit"])

    return random_rule
