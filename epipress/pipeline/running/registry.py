"""Discover and import models, built-in and a site's own alike."""

import importlib
import sys
import traceback
from collections.abc import Iterable
from pathlib import Path
from types import ModuleType

import epipress.models
from epipress.errors import InputError, suggest
from epipress.files import digest
from epipress.folders import BUILT_IN, model_folders
from epipress.pipeline.storing.code_hashes import SAMPLING, fitting_code, installed, model_code
from epipress.plugin.contract import Model

_site_code_imported: dict[str, str] = {}
_replaced: dict[str, dict[str, ModuleType]] = {}
"""By model, the built-in modules that a site's own have taken the place of."""


class Registry:
    """The models of one site. Only one site's are importable at a time: making a registry switches to it."""

    def __init__(self, site: Path | None) -> None:
        self.folders = model_folders(site)
        built_in = BUILT_IN / "models"
        self.own = {name: folder for name, folder in self.folders.items() if site and folder.parent != built_in}
        epipress.models.__path__[:] = [str(root / "models") for root in (site, BUILT_IN) if root]
        current = {name: digest(str(folder), model_code(folder)) for name, folder in self.own.items()}
        if current != _site_code_imported:
            _switch_to(current)

    def require(self, name: str) -> None:
        if name not in self.folders:
            raise InputError(f'Unknown model "{name}". {suggest(name, self.folders)}')

    def __getitem__(self, name: str) -> Model:
        self.require(name)
        # Bytecode is dated to the second, so it could hide a quick edit to a site's own model.
        before, sys.dont_write_bytecode = sys.dont_write_bytecode, sys.dont_write_bytecode or name in self.own
        try:
            model = getattr(importlib.import_module(f"epipress.models.{name}"), "model", None)
        except Exception as error:
            place = last_place(error, self.folders[name]) or self.folders[name]
            raise InputError(f"{place}: the model cannot be imported. {type(error).__name__}: {error}") from None
        finally:
            sys.dont_write_bytecode = before
        if not isinstance(model, Model):
            raise InputError(f"{self.folders[name] / '__init__.py'} is no model. It must set model = Model(fit=...).")
        return model

    def with_foundations(self, names: Iterable[str], above: tuple[str, ...] = ()) -> list[str]:
        """These models and all that they build on, each after its own foundations."""
        found: list[str] = []
        for name in names:
            if name in above:
                raise InputError(f"These models build on each other: {', '.join(above)}. Mend their `builds_on`.")
            if above and name not in self.folders:
                raise InputError(f'The model "{above[-1]}" builds on "{name}", unknown. {suggest(name, self.folders)}')
            found += [*self.with_foundations(self[name].builds_on, (*above, name)), name]
        return list(dict.fromkeys(found))

    def code(self, name: str) -> str:
        """A hash of everything but data and options that this model's results depend on."""
        names = [name]
        for user in names:
            names += [used for used in self[user].uses if used not in names]
        return digest(fitting_code(), str(installed(SAMPLING)), *(model_code(self.folders[each]) for each in names))


def _switch_to(site_code: dict[str, str]) -> None:
    """Built-in models are put back, not imported again, which would give their importers a second set of classes."""
    for name in _site_code_imported:
        _unload(name)
        sys.modules.update(_replaced.pop(name))
        if package := sys.modules.get(f"epipress.models.{name}"):
            setattr(epipress.models, name, package)
    _replaced.update({name: _unload(name) for name in site_code})
    importlib.invalidate_caches()
    _site_code_imported.clear()
    _site_code_imported.update(site_code)


def _unload(model: str) -> dict[str, ModuleType]:
    vars(epipress.models).pop(model, None)
    names = [name for name in sys.modules if f"{name}.".startswith(f"epipress.models.{model}.")]
    return {name: sys.modules.pop(name) for name in names}


def last_place(error: BaseException, folder: Path) -> str | None:
    """The innermost line under `folder` that the error passed through."""
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if folder in Path(frame.filename).parents]
    return f"{frames[-1].filename}, line {frames[-1].lineno}" if frames else None
