"""A capacity auction in which `cork-gas` wins 100 MW that exists, and `derry-gas` 50 MW to build.

Derry's 45,000.00 pounds, at 0.9 to the euro, set the price of 50,000.00 euro.
"""

from tests.capacity_year import CapacityYear


def awarded_year(path):
    year = CapacityYear(path)
    year.announce()
    year.apply("cork-gas", mw=100)
    year.apply("derry-gas", mw=0, new_mw=50)
    year.offer("cork-gas", (30_000, 100))
    year.offer("derry-gas", (45_000, 50, True, True))
    year.reach("published")
    return year
