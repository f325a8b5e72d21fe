from .connection import Chunk as Chunk
from .follower import Sink as Sink
from .inlet import Inlet as Inlet, Samples as Samples
from .outlets import Meta as Meta, SignalOutlet as SignalOutlet
