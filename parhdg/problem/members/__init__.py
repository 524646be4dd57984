"""What stands on the plate besides its held edges: one file for each kind of member."""

from .beams import Beams
from .columns import Columns
from .hinges import Hinges
from .member import Member
from .soil import Soils
from .springs import Springs
from .tractions import Tractions

# They are placed in this order.
KINDS: tuple[type[Member], ...] = (Hinges, Springs, Beams, Columns, Soils, Tractions)
