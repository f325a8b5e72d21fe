"""`lslsuite console`: the operator's window. It starts `lslsuite run`, shows its events and sends it orders."""
