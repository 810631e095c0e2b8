"""The design screen. A question or a table of walls comes in, and `kabelab.studies` answers it."""
