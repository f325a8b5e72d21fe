from .channels import canonical as canonical
from .montage import positions as positions
