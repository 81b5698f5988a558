"""The site file: its model, reading, writing and checking."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from pumphouse.site.model import Site

if TYPE_CHECKING:
    from pumphouse.site.check import check_site
    from pumphouse.site.load import load_site
    from pumphouse.site.write import site_to_toml, write_site

__all__ = ["Site", "check_site", "load_site", "site_to_toml", "write_site"]

_MODULES = {
    "check_site": "check",
    "load_site": "load",
    "site_to_toml": "write",
    "write_site": "write",
}


def __getattr__(name: str) -> Any:
    """Import on first use, so that code which needs only the model does not load pydantic."""
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
