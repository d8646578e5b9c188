"""Where the built-in models, templates and content are."""

from functools import cache
from pathlib import Path

ENGINE = Path(__file__).resolve().parent
# A wheel carries them inside the package, and a checkout beside it.
BUILT_IN = ENGINE if (ENGINE / "templates").is_dir() else ENGINE.parent


def model_folders(site: Path | None) -> dict[str, Path]:
    """Each model's folder by name. A site's own replaces the built-in one of the same name."""
    found = _built_in_models() | (_models_in(site) if site else {})
    return dict(sorted(found.items()))


@cache
def _built_in_models() -> dict[str, Path]:
    return _models_in(BUILT_IN)


def _models_in(root: Path) -> dict[str, Path]:
    inside = (root / "models").iterdir() if (root / "models").is_dir() else ()
    return {path.name: path for path in inside if path.name[0] not in "._" and (path / "__init__.py").exists()}


def files_under(folder: Path) -> dict[str, bytes]:
    """A folder's files by relative path, without hidden files, editors' backups and bytecode."""
    paths = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*") if path.is_file()}
    return {
        name: paths[name].read_bytes()
        for name in sorted(paths)
        if not any(part.startswith(".") or part.endswith("~") or part == "__pycache__" for part in name.split("/"))
    }
