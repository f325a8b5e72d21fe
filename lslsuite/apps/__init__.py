"""What every live app shares: its base class, its context and the ways to stop it."""
