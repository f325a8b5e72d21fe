from lslsuite import run_app
from paradigms.ssvep import Ssvep

raise SystemExit(run_app(Ssvep))
