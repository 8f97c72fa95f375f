"""Monte Carlo studies of size and power.

Every repetition has its own random stream, so results do not depend on the number of workers, the
batch size or the machine that ran them.

Examples
--------
>>> from hdcp.theory import Model, Noise
>>> noise = Noise.independent(d=20)
>>> tests = {"search": Projection([1] * 20), "panel-known": Panel("known")}
>>> grid = [Scenario(Model(50, noise, delta=x), tests, x=x) for x in (0.0, 1.0)]
>>> power(grid, reps=200)
     x         test  rate   se  reps
0  0.0       search  0.05  0.0   200
1  0.0  panel-known  0.05  0.0   200
2  1.0       search  1.00  0.0   200
3  1.0  panel-known  1.00  0.0   200
"""

from hdcp.simulation.dask_cluster import cluster
from hdcp.simulation.grid import Scenario
from hdcp.simulation.statistic import Panel, Projection, RandomProjection
from hdcp.simulation.studies import power, repeat, size, statistics

__all__ = [
    "Panel",
    "Projection",
    "RandomProjection",
    "Scenario",
    "cluster",
    "power",
    "repeat",
    "size",
    "statistics",
]
