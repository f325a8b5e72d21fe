"""Designing a digital driven right leg. The loop itself is hardware: nothing here runs over LSL."""
