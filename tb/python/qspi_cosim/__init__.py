"""The qspi-cosim flash, as a cocotb test sees it. The model and the checks run in the Node process."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from qspi_cosim._checked import checked
    from qspi_cosim._flash import Flash
    from qspi_cosim._program import FlashError
    from qspi_cosim._records import Finding, LikelyCause, Margin, Transaction

__all__ = ["Finding", "Flash", "FlashError", "LikelyCause", "Margin", "Transaction", "checked"]

_MODULES = {"Flash": "_flash", "FlashError": "_program", "checked": "_checked"}


def __getattr__(name: str) -> object:
    """Each name loads on first use, so that the `qspi-cosim` command does not wait for cocotb to be imported."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES.get(name, '_records')}"), name)
