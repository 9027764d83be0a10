"""Lets ParaView 5.11 load Python plugins on Python 3.11, as in Debian 12.

That ParaView imports ``inspect.getargspec``, which Python removed. Put this folder on PYTHONPATH.
"""

import importlib.machinery
import importlib.util
import inspect
import os
import sys

vars(inspect).setdefault("getargspec", inspect.getfullargspec)

# This file hides any other sitecustomize, so run that one too.
_here = os.path.dirname(os.path.realpath(__file__))
_others = [folder for folder in sys.path if os.path.realpath(folder) != _here]
_spec = importlib.machinery.PathFinder.find_spec("sitecustomize", _others)
if _spec is not None and _spec.loader is not None and not hasattr(sys, "_gmf_chained"):
    vars(sys)["_gmf_chained"] = True
    _spec.loader.exec_module(importlib.util.module_from_spec(_spec))
