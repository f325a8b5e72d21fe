from .behaviour import (
    MOTOR_SITES as MOTOR_SITES,
    REACTION_SECONDS as REACTION_SECONDS,
    Behaviour as Behaviour,
    Body as Body,
    Episodes as Episodes,
    Stretch as Stretch,
    load_behaviours as load_behaviours,
)
from .head import directions as directions, lead_field as lead_field, unit_vectors as unit_vectors
from .traits import Traits as Traits
