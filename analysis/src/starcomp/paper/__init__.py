"""Tests the statements of doi:10.1109/TCOMM.2023.3235915 on starcomp's results."""
