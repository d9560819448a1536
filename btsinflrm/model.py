"""The former name of `btsinflrm.paper`, kept so that imports which use it still work."""

import sys

from btsinflrm.paper import flrm, result

__all__ = ["flrm", "result"]

sys.modules[f"{__name__}.flrm"] = flrm
sys.modules[f"{__name__}.result"] = result
