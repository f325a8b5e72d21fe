"""The counters in a paradigm's heartbeat, by which the actuators know whether it is running."""

PRESENTING = "presenting"
"""1 while the person is at their task; 0 during the instructions, a pause or a break, and after the end."""
FRAMES = "frames"
"""How many it has shown. A window that hangs stops counting, although its heartbeat goes on."""
SECONDS = "seconds"
"""How long its run is expected to take, where that is known."""

WAITING_SCREEN = "paradigm waiting"
"""It only fills the screen between stages, so no actuator waits for it."""
