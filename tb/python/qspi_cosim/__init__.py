"""The qspi-cosim flash, as a cocotb test sees it. The model and the checks run in the Node process."""

from qspi_cosim._checked import checked
from qspi_cosim._flash import Flash
from qspi_cosim._link import FlashError
from qspi_cosim._records import Finding, LikelyCause, Margin, Transaction

__all__ = ["Finding", "Flash", "FlashError", "LikelyCause", "Margin", "Transaction", "checked"]
