"""Discover and import models, built-in and a site's own alike."""

import importlib
import sys
import traceback
from pathlib import Path

import epipress.models
from epipress.contract import Model
from epipress.errors import InputError, suggest
from epipress.files import digest
from epipress.folders import BUILT_IN, model_folders
from epipress.pipeline.versions import SAMPLING, fitting_code, installed, model_code

_site_code_imported: dict[str, str] = {}


class Registry:
    """The models of one site. Only one site's are importable at a time: making a registry switches to it."""

    def __init__(self, site: Path | None) -> None:
        self.folders = model_folders(site)
        self.own = {name: folder for name, folder in self.folders.items() if folder.parent != BUILT_IN / "models"}
        epipress.models.__path__[:] = [str(root / "models") for root in (site, BUILT_IN) if root]
        current = {name: digest(str(folder), model_code(folder)) for name, folder in self.own.items()}
        if current != _site_code_imported:
            stale = current.keys() | _site_code_imported.keys()
            for module in [name for name in sys.modules if name.startswith("epipress.models.")]:
                if module.split(".")[2] in stale:
                    del sys.modules[module]
            importlib.invalidate_caches()
            _site_code_imported.clear()
            _site_code_imported.update(current)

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

    def code(self, name: str) -> str:
        """A hash of everything but data and options that this model's results depend on."""
        names = [name]
        for user in names:
            names += [used for used in self[user].uses if used not in names]
        return digest(fitting_code(), str(installed(SAMPLING)), *(model_code(self.folders[each]) for each in names))


def last_place(error: BaseException, folder: Path) -> str | None:
    """The innermost line under `folder` that the error passed through."""
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if folder in Path(frame.filename).parents]
    return f"{frames[-1].filename}, line {frames[-1].lineno}" if frames else None
