"""Binary selection as a student may write it, and one mistake in each subclass."""

import pyomo.environ as pyo

import remanopt


class PickOne(remanopt.Encoding):
    domain = pyo.Binary

    def build(self, block, table):
        k, f = self.quantities(table), self.profits(table)
        z = block.z = pyo.Var(range(len(table)), domain=self.domain)
        block.one = pyo.Constraint(expr=self.one(z))
        block.quantity = pyo.Constraint(expr=block.k == sum(k[j] * z[j] for j in z))
        block.opening = pyo.Constraint(expr=self.opening(block, z, table))
        block.profit = pyo.Expression(expr=sum(f[j] * z[j] for j in z))

    def quantities(self, table):
        return table.k.tolist()

    def profits(self, table):
        return table.profit.tolist()

    def one(self, z):
        return sum(z.values()) == 1

    def opening(self, block, z, table):
        return block.open == sum(z[j] for j in z if table.k[j] > 0)


class Continuous(PickOne):
    domain = pyo.UnitInterval


class OpenFree(PickOne):
    def opening(self, block, z, table):
        return pyo.Constraint.Skip


class PicksNone(PickOne):
    def one(self, z):
        return sum(z.values()) <= 1


class EvenlySpaced(PickOne):
    """It is wrong only on tables with gaps."""

    def quantities(self, table):
        step = (table.k[-1] - table.k[0]) / max(len(table) - 1, 1)
        return [table.k[0] + j * step for j in range(len(table))]


class FirstIsZero(PickOne):
    def opening(self, block, z, table):
        return block.open == 1 - z[0]


class Empty(remanopt.Encoding):
    def build(self, block, table):
        block.profit = pyo.Expression(expr=0)


class Unwritten(remanopt.Encoding):
    def build(self, block, table):
        pass


class Flattened(PickOne):
    """No entry earns more than the one before it plus the first step. It is too low where a table is not concave."""

    def profits(self, table):
        f = table.profit.tolist()
        for j in range(2, len(f)):
            f[j] = min(f[j], f[j - 1] + f[1] - f[0])
        return f


class LosesTheLast(PickOne):
    """Every solution that it has is right."""

    def build(self, block, table):
        super().build(block, table)
        if len(table) > 1:
            block.z[len(table) - 1].fix(0)


class SmallM(PickOne):
    def build(self, block, table):
        super().build(block, table)
        block.switch = pyo.Constraint(expr=block.k <= 1000 * block.open)


class Unbounded(PickOne):
    def build(self, block, table):
        super().build(block, table)
        block.del_component("profit")
        block.profit = pyo.Var()


class ChangesTheTable(PickOne):
    def profits(self, table):
        table.profit[:] = 0
        return super().profits(table)
