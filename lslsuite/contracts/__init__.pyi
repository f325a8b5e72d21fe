from .commands import MAX_AGE as MAX_AGE
from .description import (
    COMMANDS as COMMANDS,
    DECISIONS as DECISIONS,
    EEG as EEG,
    MARKERS as MARKERS,
    POOR_CONTACT as POOR_CONTACT,
    Channel as Channel,
    Description as Description,
    Selector as Selector,
)
