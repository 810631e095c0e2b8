"""Figures, pages, the workbook and exports: plain data in, the bytes of files out."""
