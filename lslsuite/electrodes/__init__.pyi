from .labels import canonical as canonical
from .montage import positions as positions
