"""The paper's model and closed forms: noise, projections, efficiencies and power."""

from hdcp.theory.directions import (
    direction_at_angle,
    misscaled_oracle,
    oracle,
    pre_oracle,
    quasi_oracle,
    random_direction,
    scaled_search,
)
from hdcp.theory.efficiency import (
    factor_strength,
    misspecified_panel_efficiency,
    oracle_efficiency,
    panel_efficiency,
    pre_oracle_bounds,
    projection_efficiency,
    quasi_oracle_panel_bound,
    quasi_oracle_random_bound,
    random_efficiency,
)
from hdcp.theory.model import Model, abrupt, epidemic, gradual
from hdcp.theory.noise import Innovations, Noise
from hdcp.theory.power import cone_half_angle, limiting_panel_power, limiting_power

__all__ = [
    "Innovations",
    "Model",
    "Noise",
    "abrupt",
    "cone_half_angle",
    "direction_at_angle",
    "epidemic",
    "factor_strength",
    "gradual",
    "limiting_panel_power",
    "limiting_power",
    "misscaled_oracle",
    "misspecified_panel_efficiency",
    "oracle",
    "oracle_efficiency",
    "panel_efficiency",
    "pre_oracle",
    "pre_oracle_bounds",
    "projection_efficiency",
    "quasi_oracle",
    "quasi_oracle_panel_bound",
    "quasi_oracle_random_bound",
    "random_direction",
    "random_efficiency",
    "scaled_search",
]
