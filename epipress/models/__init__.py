"""The package under which every model is imported, a site's own as well as the built-in ones."""

from epipress.folders import BUILT_IN

__path__ = [str(BUILT_IN / "models")]
