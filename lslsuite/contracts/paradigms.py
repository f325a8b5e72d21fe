"""The counters by which a paradigm's heartbeat tells the actuators whether it is running."""

PRESENTING = "presenting"
"""1 while the person is at their task; 0 during the instructions, a pause or a break, and after the end."""
FRAMES = "frames"
"""How many it has shown. A window that hangs stops counting, although its heartbeat goes on."""
