"""Everything that finds, installs or runs Quarto."""

from pkreport.quarto.program import Quarto, find_quarto

__all__ = ["Quarto", "find_quarto"]
