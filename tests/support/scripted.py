"""A display on simulated time, with a script of key presses."""


class ScriptedDisplay:
    period = 1 / 60
    synchronised = True
    window = None

    def __init__(self, keys=None, late=None):
        """`keys` are pressed at their times; `late` gives the number of frames to drop at a time."""
        self.time = 0.0
        self.scenes = {}
        self._frame, self._keys, self._late = 0, dict(keys or {}), dict(late or {})

    def prepare(self, scene):
        pass

    def flip(self, scene):
        assert self.time < 3600, "the paradigm does not end"
        self._frame += 1 + sum(self._due(self._late))
        self.time = self._frame * self.period
        self.scenes[self._frame] = scene
        return self.time

    def pressed(self):
        return self._due(self._keys)

    def keys_shown(self, time):
        return {shape.key for shape in self.scenes.get(round(time / self.period), ())}

    def shape(self, time, key):
        return next(shape for shape in self.scenes[round(time / self.period)] if shape.key == key)

    def _due(self, script):
        return [script.pop(time) for time in sorted(script) if time <= self.time]
